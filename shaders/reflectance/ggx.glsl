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
float ggx_anisotropic(Angles a, float alpha) {
    vec2 alphas = vec2(mix(alpha, 1.0, square(a.anisotropy)), alpha);
    vec3 h = vec3(a.H / alphas, a.NoH);
    float D = 1.0 / (PI * alphas.x * alphas.y * square(dot(h, h)));
    float NoV = abs(a.NoV);
    float V = 0.5 / (a.NoL * length(vec3(alphas * a.V, NoV)) + NoV * length(vec3(alphas * a.L, a.NoL)));
    return D * clamp(V, 0.0, 1.0);
}

Weights ggx_reflectance(Angles a, Surface surface) {
    float alpha = facet_slope(surface), gloss = PI * ggx_isotropic(a, alpha);
#ifdef ANISOTROPIC
    if (surface.is_anisotropic) gloss = PI * ggx_anisotropic(a, alpha);
#endif
    float fresnel = schlick_weight(a.VoH);
    float F = mix(dielectric_f0(surface), 1.0, fresnel);
    Weights dielectric = Weights(1.0 - F, 0.0, gloss * F);
    Weights metal = Weights(0.0, gloss * (1.0 - fresnel), gloss * fresnel);
    if (surface.specular_is_f0) return a.NoL * Weights(1.0, metal.yz);
    return a.NoL * mix(dielectric, metal, surface.metallic);
}
