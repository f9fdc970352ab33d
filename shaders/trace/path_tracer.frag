// Path tracing (Kajiya 1986). At each hit a path gathers the direct light, and goes on in one random direction.
//
// Glowing surfaces and the sky are found in two ways: by aiming at them, and by meeting them. Each way is weighted by
// how likely it was (MIS), so that neither small lights nor sharp reflections are noisy.
#include "subsurface/dive.glsl"
#include "trace/bsdf.glsl"
#include "trace/emitters.glsl"
#include "trace/escape.glsl"
#include "trace/lights.glsl"
#include "trace/random_paths.glsl"

#define last_pdf notes[0].z  // with which the ray's direction was picked; 0 if it could not have been aimed
#define has_dived notes[0].w  // 1 if the ray leads to where light goes under the surface

float weight_of_meeting(float aiming_pdf, mat2x4 notes) {
    return last_pdf > 0.0 ? power_heuristic(last_pdf, aiming_pdf) : 1.0;
}

vec3 light_from_emitters(Path path, RayHit at, Bsdf bsdf, vec2 random) {
#ifdef HAS_EMITTERS
    Aim aim = aim_at_emitter(at.hit.position, random);
    float pdf;
    vec3 light = aim.radiance * evaluate(bsdf, aim.direction, pdf);
    bool goes_through = dot(aim.direction, at.facet) < 0.0;
    if (largest(light) > 0.0 && aim.pdf > 0.0 && goes_through == (dot(aim.direction, bsdf.point.N) < 0.0)) {
        Ray ray = Ray(leaving(at, aim.direction), aim.direction, 0.0, ENDLESS);
        if (!aim.is_sky) ray = Ray(ray.origin, unit(aim.target - ray.origin), 0.0, distance(aim.target, ray.origin) * (1.0 - 8.0 * ORDER_STEP));
        vec3 absorption = absorption_after(path.absorption, at, bsdf.surface, goes_through);
        return light * transmittance(ray, absorption, BLOCKER) * (power_heuristic(aim.pdf, pdf) / aim.pdf);
    }
#endif
    return vec3(0.0);
}

// Russian roulette: a dim path mostly ends, and counts for more if it does not.
float survival(Path path) {
    return path.kind < GLOSSY || path.bounce < 2 ? float(largest(path.weight) > 0.0) : min(4.0 * largest(path.weight), 1.0);
}

// One hit. False if the path ends there.
bool extend(inout Path path, inout mat2x4 notes) {
    Intersection found = follow(path);
    if (found.instance < 0) {
        vec3 light = path.weight * sky(path.ray.direction) * weight_of_meeting(sky_pdf(path.ray.direction), notes);
        if (path.kind < GLOSSY) light = escape(path, IS_PICTURE_LINEAR);
        note_ray(path, found, path.weight, light);
        gather(path, light);
        return false;
    }
    RayHit at = hit_on(path, found, spreads_paths ? 2.0 : 1.0);
    Surface surface = surface_of(at);
    surface.ka = vec3(0.0);
#ifdef SCATTERS
    if (has_dived > 0.0) surface = plain_surface(mat4(vec4(1.0), vec4(0.0, 0.0, 0.0, 1.0), vec4(0.0), vec4(0.0)));  // white and matte
#endif
    vec3 weight = path.weight * absorbed(path.absorption, at, surface, found.order - path.ray.start);
    if (slips_through(surface, notes)) {
        note_ray(path, found, weight, vec3(0.0));
        path.weight = weight;
        go_through(path, found, at, surface);
        return true;
    }

#ifdef HOLDOUTS
    if (is_held_out(path, at)) {
        path.weight = weight;
        vec3 light = hold_out(path, at, IS_PICTURE_LINEAR);
        note_ray(path, found, weight, light);
        gather(path, light);
        return false;
    }
#endif

    // Direct light. After the last bounce only a surface's own glow counts.
    Point point = point_of(at, -path.ray.direction);
    Bsdf bsdf = bsdf_of(at, surface, point);
#ifdef SCATTERS
    vec4 diving = has_dived == 0.0 && scatters(at) ? take_diffuse_lobe(bsdf, surface) : vec4(0.0);
#endif
    vec3 light = vec3(0.0);
    if (path.bounce <= bounces && is_lit(at) && (at.hit.side > 0.0 || !has(at.flags, IS_ONE_SIDED))) {
        ShadowRays shadows = ShadowRays(1, this_path(notes), key_for(FOR_LIGHTS, notes), 0.0);
        light = (1.0 - surface.reflectivity) * light_from_lights(path, at, surface, point, shadows);
    }
    if (path.next_shadow_ray > 0) {
        gather(path, weight * light);
        return true;
    }
    if (last_pdf == 0.0) surface.ke = glow_at(surface, point);  // aimed rays know no coat
    light += glow(at, surface) * weight_of_meeting(area_light_pdf(at, path.ray.direction, found.order), notes);
    if (path.bounce <= bounces) light += light_from_emitters(path, at, bsdf, random_for(FOR_EMITTER, notes));
    note_ray(path, found, weight, weight * light);
    gather(path, weight * light);

    // The next ray. Aimed rays go through thin, smooth glass, so a ray that could have been aimed does so for free.
    vec2 choices = random_for(FOR_CHOICES, notes);
#ifdef SCATTERS
    has_dived = float(choices.x < diving.a);
    if (choices.x < diving.a) {
        path.weight = weight * diving.rgb / diving.a * dive(path, at, vec4(random_for(FOR_DIVE, notes), random_for(FOR_DIRECTION, notes)));
        path.kind = SCATTERED;
        return largest(path.weight) > 0.0 && path.bounce <= bounces;
    }
    weight /= 1.0 - diving.a;
    choices.x = (choices.x - diving.a) / (1.0 - diving.a);
#endif
    Scattering next = scatter(bsdf, at, choices.x, random_for(FOR_DIRECTION, notes));
    path.weight = weight * next.weight;
    path.kind = max(path.kind, next.kind);
    if (!next.is_unbent || last_pdf == 0.0) path.bounce++;
    if (next.is_unbent) {
        go_through(path, found, at, surface);
    } else {
        vec3 direction = kept_on_side(at, next.direction, next.goes_through ? -1.0 : 1.0);
        last_pdf = direction == next.direction ? next.pdf : 0.0;
        turn(path, found, at, surface, direction);
    }
    float chance = survival(path);
    path.weight /= max(chance, 1e-20);
    return choices.y < chance && path.bounce <= bounces + 1;
}

bool advance(inout Path path, inout mat2x4 notes) {
    if (!extend(path, notes)) return next_path(path, notes);
    hits_so_far += float(path.next_shadow_ray == 0);
    return true;
}
