// pi N.L times the metallic-roughness BRDF of glTF 2.0, Appendix B.
#include "reflectance/common.glsl"

// The reflectance head-on: 0.04 for the usual index of 1.5.
float dielectric_f0(Surface surface) {
    return square((surface.ior - 1.0) / (surface.ior + 1.0));
}

// Trowbridge and Reitz 1975; Walter et al. 2007.
float D_ggx(float NoH, float alpha) {
    float cos2 = min(NoH * NoH, 1.0);
    return NoH > 0.0 ? square(alpha / (1.0 - cos2 + cos2 * alpha * alpha)) / PI : 0.0;
}

// Smith 1967: the masking of one direction, divided by twice its cosine.
float V_smith(float cosine, float alpha) {
    return 1.0 / (abs(cosine) + sqrt(mix(cosine * cosine, 1.0, alpha * alpha)));
}

float ggx_isotropic(Angles a, float alpha) {
    return D_ggx(a.NoH, alpha) * V_smith(a.NoL, alpha) * V_smith(a.NoV, alpha);
}

// KHR_materials_anisotropy: rougher along one axis than across it, with height-correlated masking (Heitz 2014).
vec2 anisotropic_slopes(float alpha, float anisotropy) {
    return vec2(mix(alpha, 1.0, square(anisotropy)), alpha);
}

float D_ggx_anisotropic(Angles a, vec2 alphas) {
    vec3 h = vec3(a.H / alphas, a.NoH);
    return 1.0 / (PI * alphas.x * alphas.y * square(dot(h, h)));
}

float ggx_anisotropic(Angles a, float alpha) {
    vec2 alphas = anisotropic_slopes(alpha, a.anisotropy);
    float NoV = abs(a.NoV);
    float V = 0.5 / (a.NoL * length(vec3(alphas * a.V, NoV)) + NoV * length(vec3(alphas * a.L, a.NoL)));
    return D_ggx_anisotropic(a, alphas) * clamp(V, 0.0, 1.0);
}

// pi D V
float ggx_gloss(Angles a, Surface surface) {
#ifdef ANISOTROPIC
    if (surface.is_anisotropic) return PI * ggx_anisotropic(a, facet_slope(surface));
#endif
    return PI * ggx_isotropic(a, facet_slope(surface));
}

Weights ggx_reflectance(Angles a, Surface surface) {
    float gloss = ggx_gloss(a, surface), fresnel = schlick_weight(a.VoH);
    float F = mix(dielectric_f0(surface), 1.0, fresnel);
    Weights dielectric = Weights(1.0 - F, 0.0, gloss * F);
    Weights metal = Weights(0.0, gloss * (1.0 - fresnel), gloss * fresnel);
    if (surface.specular_is_f0) return a.NoL * Weights(1.0, metal.yz);
    return a.NoL * mix(dielectric, metal, surface.metallic);
}

// A facet's normal, picked by how much of it the eye sees (Heitz 2018; Dupuy and Benyoub 2023). N is +Z.
vec3 ggx_sample(vec3 V, vec2 alphas, vec2 random) {
    vec3 stretched = normalize(vec3(V.xy * alphas, V.z));
    float z = mix(1.0, -stretched.z, random.x);
    vec3 H = stretched + vec3(sqrt(max(1.0 - z * z, 0.0)) * on_circle(random.y), z);
    return unit(vec3(H.xy * alphas, H.z));
}

// The density of the directions that those facets mirror the eye into.
float ggx_pdf(Angles a, Surface surface) {
    float alpha = facet_slope(surface);
#ifdef ANISOTROPIC
    vec2 alphas = anisotropic_slopes(alpha, a.anisotropy);
    if (surface.is_anisotropic) return 0.5 * D_ggx_anisotropic(a, alphas) / (a.NoV + length(vec3(alphas * a.V, a.NoV)));
#endif
    return 0.5 * D_ggx(a.NoH, alpha) * V_smith(a.NoV, alpha);
}
