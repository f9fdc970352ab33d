// A sample of a patch, and the lights' light there; see `drawlist/patches/sampling.py`.
#include "patches/items.glsl"
#include "trace/lights.glsl"

Intersection sampled_point() {
    ivec3 which = item(2, 0).xyz;  // the instance, the triangle and the side
    int instance = instance_address(which.x), flags = ints(world_table, instance + MESH_AND_FLAGS).w;
    return Intersection(instance, which.y, flags, intBitsToFloat(item(2, 1).xy), float(which.z), 0.0);
}

// As if a ray as wide as the sample had met it head on.
RayHit sampled_hit(Intersection found) {
    vec3 inwards = hit_of(found, vec3(0.0), mat2x3(0.0)).facet * found.side * (has(found.flags, IS_MIRRORED) ? -1.0 : 1.0);
    return hit_of(found, inwards, mat2x3(basis_around(inwards)) * intBitsToFloat(item(2, 1).z));
}

vec3 arriving(Light light, vec3 position, vec3 N) {
    Arrival arrival = arrival_at(light, position);
    return light.Ld * arrival.attenuation * arrival.spot * max(dot(N, arrival.L), 0.0);
}

// The irradiance over pi. A light with a size gets so many shadow rays.
vec3 from_lights(RayHit at, int penumbra_rays) {
    vec3 sum = vec3(0.0), N = at.hit.side * unit(at.hit.normal), start = at.hit.position + at.clearance * at.facet;
    FOR_UNSHADOWED_LIGHTS(sum += arriving(light_for(at, i), at.hit.position, N));
#if SHADOWED_LIGHTS > 0
    int i = 0, ray = 0;
    do {
        Light light = light_for(at, i);
        int count = light.softness > 0.0 ? penumbra_rays : 1;
        vec3 share = arriving(light, at.hit.position, N) / float(count);
        if (largest(share) > 0.0 && has(at.flags, RECEIVES)) {
            share *= light_seen(light, start, N, at.bulge, vec3(0.0), sobol(item_number() * count + ray, seed + uint(i)));
        }
        sum += share;
        ray = ray + 1 < count ? ray + 1 : 0;
        i += int(ray == 0);
    } while (i < SHADOWED_LIGHTS);
#endif
    return sum;
}
