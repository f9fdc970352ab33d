// How much of a uniform environment a microfacet surface reflects.
#include "reflectance/ggx.glsl"

uniform sampler2D reflectance_table;
uniform vec2 environment_terms;  // 1 or 0: whether the diffuse and the specular term are shown

// The highlight's share is F0 x + y. Only the tracers' table has Cook and Torrance's.
vec2 reflected_share(Surface surface, float NoV) {
    vec2 size = vec2(textureSize(reflectance_table, 0));
    vec4 shares = textureLod(reflectance_table, (vec2(abs(NoV), surface.roughness) * (size - 1.0) + 0.5) / size, 0.0);
    return surface.reflectance == GGX ? shares.xy : shares.zw;
}

// Under GGX. The part that is glass reflects by Fresnel's equations instead.
Weights environment_weights(Surface surface, float NoV) {
    vec2 share = reflected_share(surface, NoV);
    float dielectric = dielectric_f0(surface) * share.x + share.y, opaque = 1.0 - surface.transmission;
    if (surface.specular_is_f0) return Weights(1.0, share * opaque);
    return mix(Weights(1.0 - dielectric, 0.0, dielectric * opaque), Weights(0.0, share), surface.metallic);
}
