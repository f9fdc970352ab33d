// Ray tracing (Whitted 1980). Each hit is lit by the local equation, and mirrors and glass send further rays.
//
// GLSL has no recursion, so the tree of rays is walked one leaf at a time, each from the eye. The eye's ray holds a range
// of tickets, which every hit shares out among its rays. A walk follows one ticket, and the next begins where its
// leaf's range ends. A hit is lit only on the walk that follows its first ticket.
#include "lib/ibl.glsl"
#include "occlusion/traced.glsl"
#include "radiosity/hybrid.glsl"
#include "subsurface/medium.glsl"
#include "subsurface/scattered.glsl"
#include "trace/escape.glsl"
#include "trace/lights.glsl"
#include "trace/steps.glsl"

uniform vec2 sample_place;
uniform int penumbra_rays;

const float TICKETS = 4194304.0;
const float FAINTEST = 1.0 / 2048.0;  // no ray is traced that would add less than this share

#define ticket notes[0].x
#define tickets notes[0].yz
#define is_pixel_linear (notes[0].w > 0.0)  // it takes the colour space of the first thing seen
#define lit_so_far notes[1].rgb

void begin(inout Path path, inout mat2x4 notes) {
    leave_eye(path, sample_place);
    tickets = vec2(0.0, TICKETS);
#ifdef LINEAR
    notes[0].w = 1.0;
#endif
}

vec4 result(Path path, mat2x4 notes) {
    return developed(path.light, path.open, is_pixel_linear, this_pixel);
}

bool next_walk(inout Path path, inout mat2x4 notes) {
    ticket = tickets[1];
    begin(path, notes);
    return ticket < TICKETS;
}

// How much of their mirroring a GGX surface and its clear coat have by a ray. The rest is the blurred environment.
vec2 polish(Surface surface) {
    vec2 roughness = vec2(surface.roughness, 0.0);
#ifdef CLEARCOAT
    roughness.y = surface.coatings.clearcoat_roughness;
#endif
    return surface.reflectance == GGX ? 1.0 - smoothstep(0.05, 0.15, roughness) : vec2(0.0);
}

vec3 light_from_around(Intersection found, RayHit at, Surface surface, Point point, float spread) {
    Lighting sum = NO_LIGHT;
    Cone glossy = Cone(glossy_direction(surface, point), abs(spread));
#ifdef RADIOSITY
    add_gathered(sum, surface, point, gathered_on(found, at, point), glossy, 1.0 - polish(surface));
#else
    sum.ambient = converted(global_ambient, IS_PICTURE_LINEAR, is_linear(at));
#ifdef USES_IBL
    add_environment(sum, surface, point, glossy, 1.0 - polish(surface));
#endif
#endif
    return total(terms_of(surface, sum));
}

// The factor of C(reflected). One ray serves the base and a clear coat, and `N` is the normal of the one that mirrors more.
vec3 reflected_weight(RayHit at, Surface surface, Point point, float F, out vec3 N) {
    vec3 own = vec3(glass_share(surface) * F);
    float coat = 0.0;
#ifdef USES_GGX
    Shares shares = environment_shares(surface, point);
    vec2 traced = float(is_lit(at)) * polish(surface) * environment_terms.y * surface.occlusion;
    own += traced.x * (shares.weights.y * highlight_tint(surface) + shares.weights.z + shares.gloss);
    coat = traced.y * shares.coat;
#endif
    N = coat > largest(own) + surface.reflectivity ? point.coat_N : point.N;
    return mix(own + coat, vec3(1.0), surface.reflectivity);
}

// The local colour of a hit. False if it needs another step, for more shadow rays.
bool shade(inout Path path, inout mat2x4 notes, Intersection found, RayHit at, Surface surface, Point point, out vec3 color) {
    color = glow_at(surface, point);
    if (!is_lit(at) || surface.alpha == 0.0) return true;
#ifdef RADIOSITY
    surface.ka = vec3(0.0);
#endif
#ifdef SCATTERS
    if (scatters(at)) color += scattered_term(surface, spot_met(found), shading_of(at) == PER_TRIANGLE);
#endif
    int rays = largest(path.weight) > 0.2 ? penumbra_rays : max(penumbra_rays / 4, 2);
    uint key = pixel_key(this_pixel, seed) + 16u * uint(path.bounce);
    ShadowRays shadows = ShadowRays(rays, sample_range.x * rays, key, 1e-4 / max(exposure, 1.0));
    vec3 before = path.next_shadow_ray > 0 ? lit_so_far : vec3(0.0);
    vec3 around = light_from_around(found, at, surface, point, reflected_spread(path, found, at));
#ifdef OCCLUDED_SURFACES
    if (path.next_shadow_ray < FIRST_SKY_RAY) before += light_from_lights(path, at, surface, point, shadows);
    lit_so_far = before + around * open_sky_at(path, at, shadows);
    color += lit_so_far;
#else
    lit_so_far = before + light_from_lights(path, at, surface, point, shadows);
    color += lit_so_far + around;
#endif
    return path.next_shadow_ray == 0;
}

bool advance(inout Path path, inout mat2x4 notes) {
    // The rays of the last bounce are not traced, and see what lies around the scene.
    if (path.bounce > bounces) path.ray.end = 0.0;
    Intersection found = follow(path);
    if (found.instance < 0) {
        vec3 light = escape(path, is_pixel_linear);
        note_ray(path, found, path.weight, light);
        gather(path, light);
        return next_walk(path, notes);
    }
    RayHit at = hit_on(path, found, 1.0);
    Surface surface = surface_of(at);
    Point point = point_of(at, -path.ray.direction);
    vec3 weight = path.weight * absorbed(path.absorption, at, surface, found.order - path.ray.start);

#ifdef HOLDOUTS
    if (is_held_out(path, at) && surface.alpha > 0.0) {
        path.weight = weight;
        vec3 light = hold_out(path, at, is_pixel_linear);
        note_ray(path, found, weight, light);
        gather(path, light);
        return next_walk(path, notes);
    }
#endif
    if (ticket == tickets[0]) {
        vec3 color;
        if (!shade(path, notes, found, at, surface, point, color)) return true;
#ifdef MIXED_SPACES
        if (path.kind == CAMERA && path.weight == vec3(1.0)) notes[0].w = float(is_linear(at));
        color = converted(color, is_linear(at), is_pixel_linear);
#endif
        color *= 1.0 - surface.reflectivity;
        if (path.kind == CAMERA && surface.alpha < 1.0) color = min(color, BRIGHTEST / max(exposure, 1e-6));  // as layers are
        note_ray(path, found, weight, weight * surface.alpha * color);
        gather(path, weight * surface.alpha * color);
    }

    // Three rays may go on: the reflected one, the refracted one, and the same one where the surface is translucent.
    vec3 bent_normal = facing_the_ray(point).N, mirror_normal;
    float eta = relative_ior(surface, at.hit.side), F = fresnel(dot(bent_normal, point.V), eta);
    vec3 reflected = weight * surface.alpha * reflected_weight(at, surface, point, F, mirror_normal);
    vec3 refracted = weight * surface.alpha * refracted_share(surface, F), passed = weight * (1.0 - surface.alpha);
    vec3 shares = vec3(largest(reflected), largest(refracted), largest(passed));
    shares *= step(FAINTEST, shares);
    if (shares == vec3(0.0)) return next_walk(path, notes);

    vec3 sums = vec3(shares.x, shares.x + shares.y, shares.x + shares.y + shares.z);
    vec2 splits = mix(round(tickets[0] + (tickets[1] - tickets[0]) * sums.xy / sums.z), vec2(tickets[1]), equal(sums.xy, sums.zz));
    if (ticket >= splits.y) {
        tickets[0] = splits.y;
        path.weight = passed;
        go_through(path, found, at, surface);
        return true;
    }
    bool reflects = ticket < splits.x;
    tickets = reflects ? vec2(tickets[0], splits.x) : splits;
    path.weight = reflects ? reflected : refracted;
    path.kind = max(path.kind, reflects ? mirrored_kind(at, surface) : REFRACTED);
    path.bounce++;
    vec3 direction = reflects ? reflect(path.ray.direction, mirror_normal) : refract(path.ray.direction, bent_normal, 1.0 / eta);
    if (!reflects && surface.is_thin) go_through(path, found, at, surface);
    else turn(path, found, at, surface, kept_on_side(at, direction, reflects ? 1.0 : -1.0));
    return true;
}
