// KHR_materials_sheen: fibres that stand up from the surface (Conty Estevez and Kulla 2017). `drawlist/albedo.py` has the same.
#include "reflectance/common.glsl"

// Below this roughness the fit to the masking no longer holds.
float fiber_slope(float roughness) {
    return square(max(roughness, 0.07));
}

float D_charlie(float NoH, float alpha) {
    return (2.0 + 1.0 / alpha) * positive_power(1.0 - NoH * NoH, 0.5 / alpha) / (2.0 * PI);
}

float fitted_masking(float x, float alpha) {
    float t = square(1.0 - alpha);
    float fraction = mix(21.5473, 25.3245, t) / (1.0 + mix(3.82987, 3.32435, t) * positive_power(x, mix(0.19823, 0.16801, t)));
    return fraction + mix(-1.97760, -1.27393, t) * x + mix(-4.32054, -4.85967, t);
}

float lambda_charlie(float cosine, float alpha) {
    return exp(cosine < 0.5 ? fitted_masking(cosine, alpha) : 2.0 * fitted_masking(0.5, alpha) - fitted_masking(1.0 - cosine, alpha));
}

// pi N.L times the BRDF, for a white sheen.
float sheen_reflectance(Angles a, float roughness) {
    float alpha = fiber_slope(roughness), NoV = max(abs(a.NoV), 1e-4);
    return PI * D_charlie(a.NoH, alpha) / (4.0 * NoV * (1.0 + lambda_charlie(NoV, alpha) + lambda_charlie(max(a.NoL, 0.0), alpha)));
}
