// At one point of a patch: its glow, the lights' light that it reflects, its albedo, and what it lets through.
#include "lib/albedo.glsl"
#include "lib/scene_lights.glsl"
#include "patches/items.glsl"
#include "reflectance/models.glsl"
#include "trace/shadow_rays.glsl"

uniform uint seed;

// The irradiance over pi, if nothing is in the way.
vec3 arriving(Light light, vec3 position, vec3 N) {
    Arrival arrival = arrival_at(light, position);
    return light.Ld * arrival.attenuation * arrival.spot * max(dot(N, arrival.L), 0.0);
}

vec3 from_lights(RayHit at) {
    vec3 sum = vec3(0.0), N = at.hit.side * unit(at.hit.normal), start = at.hit.position + at.clearance * at.facet;
    FOR_UNSHADOWED_LIGHTS(sum += arriving(scene_light(i), at.hit.position, N));
#if SHADOWED_LIGHTS > 0
    int i = 0;
    do {
        vec3 light = arriving(scene_light(i), at.hit.position, N);
        if (largest(light) > 0.0 && has(at.flags, RECEIVES)) {
            light *= light_seen(scene_light(i), start, N, 0.0, vec3(0.0), sobol(item_number(), seed + uint(i)));
        }
        sum += light;
    } while (++i < SHADOWED_LIGHTS);
#endif
    return sum;
}

const float MEAN_COSINE = 2.0 / 3.0;

// A patch is matte, so it passes on the light of a GGX highlight in all directions.
vec3 body_albedo(Surface surface) {
    Weights weights = Weights(1.0, 0.0, 0.0);
#ifdef USES_GGX
    if (surface.reflectance == GGX) weights = environment_weights(surface, MEAN_COSINE);
#endif
    vec3 diffuse = weights.x * (1.0 - surface.transmission) * surface.T * surface.kd;
    return surface.occlusion * (environment_terms.x * diffuse + environment_terms.y * (weights.y * highlight_tint(surface) + weights.z));
}

mat3x4 work() {
    ivec3 which = item(2, 0).xyz;  // the instance, the triangle and the side
    vec3 where = intBitsToFloat(item(2, 1).xyz);  // two weights, and the width that the sample stands for
    int instance = instance_address(which.x), flags = ints(world_table, instance + MESH_AND_FLAGS).w;
    Intersection found = Intersection(instance, which.y, flags, where.xy, float(which.z), 0.0);
    vec3 inwards = hit_of(found, vec3(0.0), mat2x3(0.0)).facet * found.side * (has(flags, IS_MIRRORED) ? -1.0 : 1.0);
    RayHit at = hit_of(found, inwards, mat2x3(basis_around(inwards)) * where.z);
    Surface surface = surface_of(at);

    // A mirror counts as matte too. No light's own rays are mirrored, under any method.
    float r = surface.reflectivity;
    vec3 body = (1.0 - r) * float(is_lit(at)) * body_albedo(surface);
    vec3 through = 1.0 - surface.alpha + surface.alpha * refracted_share(surface, unbent_fresnel(surface, MEAN_COSINE));
    mat3 sent = surface.alpha * mat3((1.0 - r) * surface.ke, body * from_lights(at), body + r);
    return mat3x4(vec4(sent[0], through.r), vec4(sent[1], through.g), vec4(sent[2], through.b));
}
