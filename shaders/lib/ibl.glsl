// Image-based lighting (IBL) under GGX, by the split sum (Karis 2013).
#include "lib/albedo.glsl"
#include "lib/environment.glsl"
#include "lib/lighting.glsl"

// The way that the surface mostly mirrors the eye.
vec3 glossy_direction(Surface surface, Point point) {
    vec3 N = point.N, V = point.V;
#ifdef ANISOTROPIC
    // Grooves mirror like cylinders, so the normal is bent towards theirs (McAuley 2015).
    vec3 groove = cross(N, point.anisotropy.xyz);
    float straightness = square(square(1.0 - point.anisotropy.w * (1.0 - surface.roughness)));
    N = unit(mix(unit(V - groove * dot(V, groove)), N, straightness));
#endif
    return reflect(-V, N);
}

#if defined(USES_GGX) && defined(ENVIRONMENT_LIGHTS)
#define USES_IBL

uniform sampler2DArray environment_layers;  // prefiltered for roughness 0.25, 0.375 ... 1, and then for diffuse light

vec3 environment_layer(vec3 direction, float layer) {
    return textureLod(environment_layers, vec3(equirectangular(direction), layer), 0.0).rgb;
}

vec3 irradiance(vec3 N) {
    return environment_terms.x * environment_layer(N, 7.0);
}

vec3 prefiltered_environment(Cone R, float roughness) {
    float layer = clamp((roughness - 0.25) * 8.0, 0.0, 6.0);
    vec3 rough = mix(environment_layer(R.direction, floor(layer)), environment_layer(R.direction, ceil(layer)), fract(layer));
    vec3 polished = environment(Cone(R.direction, max(R.spread, 2.5 * square(roughness))));
    return environment_terms.y * mix(polished, rough, smoothstep(0.12, 0.25, roughness));
}

// `glossy` is the cone around glossy_direction(). `blurred` is the share of the mirroring that no ray is traced for.
void add_environment(inout Lighting sum, Surface surface, Point point, Cone glossy, float blurred) {
    if (surface.reflectance != GGX) return;
    Weights weights = surface.occlusion * environment_weights(surface, dot(point.N, point.V));
    vec3 mirrored = blurred * prefiltered_environment(glossy, surface.roughness);
    sum.diffuse += weights.x * irradiance(point.N);
    sum.tinted += weights.y * mirrored;
    sum.untinted += weights.z * mirrored;
}
#endif
