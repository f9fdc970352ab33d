// Ambient occlusion for the ray tracer. What the eye sees is looked up, and what mirrors and glass show needs rays.
#include "occlusion/lookup.glsl"
#include "occlusion/sky.glsl"
#include "trace/lights.glsl"

#ifdef OCCLUDED_SURFACES
const int FIRST_SKY_RAY = (SHADOWED_LIGHTS + 1) << 6;  // they are numbered after the lights' shadow rays

// The part of the open share that this step finds. As with lights, `path.next_shadow_ray` says whether more is to come.
float open_sky_at(inout Path path, RayHit at, ShadowRays shadows) {
    vec3 N = at.hit.side * unit(at.hit.normal);
#ifdef FLAT_SHADING
    if (shading_of(at) == PER_TRIANGLE) N = at.facet;
#endif
    if (path.next_shadow_ray > 0 && path.next_shadow_ray < FIRST_SKY_RAY) return 0.0;
    float open = path.kind == CAMERA ? open_sky(at.hit.position, N) : 0.0;
#if defined(MIRRORS) || defined(GLASS) || defined(USES_GGX)
    int ray = max(path.next_shadow_ray - FIRST_SKY_RAY, 0), end = min(ray + shadow_rays_a_step, shadows.count);
    if (path.kind > CAMERA) {
        do {
            vec2 random = sobol(shadows.first_point + ray, shadows.key + 0x5C1u);
            open += share_let_through(sky_ray(leaving(at, at.facet), N, at.facet, random), OCCLUDER) / float(shadows.count);
        } while (++ray < end);
        path.next_shadow_ray = end < shadows.count ? FIRST_SKY_RAY + end : 0;
    }
#endif
    return open;
}
#endif
