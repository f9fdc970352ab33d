// Image-based lighting (IBL) under GGX, by the split sum (Karis 2013).
#include "lib/environment.glsl"
#include "lib/lighting.glsl"

#if defined(USES_GGX) && defined(ENVIRONMENT_LIGHTS)
#define USES_IBL

uniform sampler2DArray environment_layers;  // prefiltered for roughness 0.25, 0.375 ... 1, and then for diffuse light
uniform sampler2D reflectance_table;
uniform vec2 environment_terms;             // 1 or 0: whether the diffuse and the specular term are shown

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

// The share of a uniform environment that GGX reflects is F0 x + y.
vec2 reflected_share(float NoV, float roughness) {
    vec2 size = vec2(textureSize(reflectance_table, 0));
    return textureLod(reflectance_table, (vec2(abs(NoV), roughness) * (size - 1.0) + 0.5) / size, 0.0).xy;
}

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

// `glossy` is the cone around glossy_direction().
void add_environment(inout Lighting sum, Surface surface, Point point, Cone glossy) {
    if (surface.reflectance != GGX) return;
    vec2 share = reflected_share(dot(point.N, point.V), surface.roughness);
    vec3 mirrored = surface.occlusion * prefiltered_environment(glossy, surface.roughness);
    float dielectric_share = dielectric_f0(surface) * share.x + share.y;
    if (surface.specular_is_f0) {
        sum.diffuse += surface.occlusion * irradiance(point.N);
        sum.tinted += mirrored * share.x * (1.0 - surface.transmission);
        sum.untinted += mirrored * share.y * (1.0 - surface.transmission);
        return;
    }
    sum.diffuse += surface.occlusion * irradiance(point.N) * (1.0 - dielectric_share) * (1.0 - surface.metallic);
    sum.tinted += mirrored * share.x * surface.metallic;
    sum.untinted += mirrored * mix(dielectric_share * (1.0 - surface.transmission), share.y, surface.metallic);
}
#endif
