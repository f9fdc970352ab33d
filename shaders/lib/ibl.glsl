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

// `around` is the irradiance over pi. The last two are what the base and a clear coat mirror.
void add_shares(inout Lighting sum, Surface surface, Shares shares, vec3 around, vec3 mirrored, vec3 on_coat) {
    Weights weights = surface.occlusion * shares.weights;
    sum.diffuse += weights.x * environment_terms.x * around;
    sum.tinted += weights.y * mirrored;
    sum.untinted += weights.z * mirrored;
#ifdef COATED
    sum.untinted += surface.occlusion * (shares.gloss * mirrored + shares.sheen * environment_terms.y * around + shares.coat * on_coat);
#endif
}

#if defined(USES_GGX) && defined(ENVIRONMENT_LIGHTS)
#define USES_IBL

uniform sampler2DArray environment_layers;  // prefiltered for roughness 0.25, 0.375 ... 1, and then for diffuse light

vec3 environment_layer(vec3 direction, float layer) {
    return textureLod(environment_layers, vec3(equirectangular(direction), layer), 0.0).rgb;
}

vec3 irradiance(vec3 N) {
    return environment_layer(N, 7.0);
}

vec3 prefiltered_environment(Cone R, float roughness) {
    float layer = clamp((roughness - 0.25) * 8.0, 0.0, 6.0);
    vec3 rough = mix(environment_layer(R.direction, floor(layer)), environment_layer(R.direction, ceil(layer)), fract(layer));
    vec3 polished = environment(Cone(R.direction, max(R.spread, 2.5 * square(roughness))));
    return environment_terms.y * mix(polished, rough, smoothstep(0.12, 0.25, roughness));
}

// `glossy` is the cone around glossy_direction(). `blurred` is the share of the mirroring that no ray is traced for:
// of the base, and of a clear coat.
void add_environment(inout Lighting sum, Surface surface, Point point, Cone glossy, vec2 blurred) {
    if (surface.reflectance != GGX) return;
    Shares shares = environment_shares(surface, point);
    vec3 mirrored = blurred.x * prefiltered_environment(glossy, surface.roughness), on_coat = vec3(0.0);
#ifdef CLEARCOAT
    on_coat = blurred.y * prefiltered_environment(Cone(reflect(-point.V, point.coat_N), glossy.spread), surface.coatings.clearcoat_roughness);
#endif
    add_shares(sum, surface, shares, irradiance(point.N), mirrored, on_coat);
}
#endif
