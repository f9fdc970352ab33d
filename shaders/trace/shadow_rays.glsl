// How much light gets along a straight line.
#include "lib/glass.glsl"
#include "lib/lights.glsl"
#include "lib/sampling.glsl"
#include "trace/material.glsl"

// A light's rays go straight through all glass, and take the tint of that and of translucent surfaces. Those of glowing
// surfaces and the sky go only where a path goes unbent, as paths find their caustics.
vec3 let_through(Surface surface, float NoV, int query) {
    vec3 color = surface.T * surface.kd, by_glass = refracted_share(surface, unbent_fresnel(surface, NoV));
    if (query == BLOCKER) return 1.0 - surface.alpha + surface.alpha * float(surface.is_thin && is_smooth_glass(surface)) * by_glass;
    vec3 hue = (color + 1e-4) / largest(color + 1e-4);
    return (1.0 - surface.alpha) * mix(vec3(1.0), hue, surface.alpha) + surface.alpha * by_glass;
}

// `absorption` is that at the ray's start, and `query` is CASTER or BLOCKER.
vec3 transmittance(Ray ray, vec3 absorption, int query) {
#ifdef SEE_THROUGH
    vec3 left = vec3(1.0);
    do {
        Intersection found = intersect(ray, query);
        if (ray.start < ray.end) {
            if (found.instance >= 0 && !has(found.flags, IS_OPAQUE)) {
                RayHit at = hit_of(found, ray.direction, mat2x3(0.0));
                Surface surface = surface_of(at);
                left *= absorbed(absorption, at, surface, found.order - ray.start);
                left *= let_through(surface, dot(unit(at.hit.normal), ray.direction), query);
                absorption = absorption_after(absorption, at, surface, true);
                ray.start = beyond(found);
            } else {
                left *= found.instance >= 0 ? vec3(0.0) : ray.end < ENDLESS ? exp(-absorption * (ray.end - ray.start)) : vec3(1.0);
                ray.start = ray.end;
            }
        }
    } while (ray.start < ray.end && largest(left) > 1e-5);
    return left;
#else
    return vec3(intersect(ray, query).instance < 0);
#endif
}

// S along one ray, to a random point of the light's disc. `bulge` is along N, up to the smooth surface: asking from
// there keeps the triangles' own edges out of the shadow where the light grazes them (after Hanika 2021).
vec3 light_seen(Light light, vec3 position, vec3 N, float bulge, vec3 absorption, vec2 random) {
    vec3 L = arrival_at(light, position).L;
    position += N * bulge * (1.0 - smoothstep(0.35, 0.7, dot(N, L)));
    bool is_far = light.type == DIRECTIONAL;
    vec3 way = (is_far ? L : light.position - position) + basis_around(L) * vec3(light.softness * on_disc(random), 0.0);
    vec3 direction = unit(way);
    // A lamp that lies on a surface is not hidden by it.
    return transmittance(Ray(position, direction, 0.0, is_far ? ENDLESS : 0.9999 * dot(way, direction)), absorption, CASTER);
}
