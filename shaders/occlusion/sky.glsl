// How much of the sky a ray reaches.
#include "occlusion/ground.glsl"
#include "trace/shadow_rays.glsl"

uniform float occlusion_reach;

// Its direction has the density cos / pi. One that a smooth normal sends under its own triangle is mirrored out of it.
Ray sky_ray(vec3 start, vec3 N, vec3 facet, vec2 random) {
    vec3 direction = basis_around(N) * on_hemisphere(random);
    return Ray(start, direction - 2.0 * min(dot(direction, facet), 0.0) * facet, 0.0, occlusion_reach);
}

float share_let_through(Ray ray, int query) {
    float share = luminance(transmittance(ray, vec3(0.0), query));
#ifdef GROUND
    float distance = distance_to_ground(ray.origin, ray.direction);
    if (query == OCCLUDER && distance > 0.0 && distance < ray.end) share = 0.0;
#endif
    return share;
}
