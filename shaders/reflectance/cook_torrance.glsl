// Cook and Torrance 1982: the highlight is pi F D G / (4 N.V).
#include "reflectance/common.glsl"

// Beckmann and Spizzichino 1963, normalised, for the root-mean-square slope m.
float D_beckmann(float NoH, float m) {
    float cos2 = max(square(max(NoH, 0.0)), 1e-6);
    return exp(min(cos2 - 1.0, 0.0) / (cos2 * m * m)) / (PI * m * m * cos2 * cos2);
}

// Torrance and Sparrow 1967: facets in V-shaped grooves hide each other from the light or from the eye.
float G_v_groove(float NoL, float NoV, float NoH, float VoH) {
    return clamp(2.0 * NoH * min(NoL, NoV) / max(VoH, 1e-6), 0.0, 1.0);
}

Weights cook_torrance_reflectance(Angles a, Surface surface) {
    float NoV = max(a.NoV, 1e-4);
    float gloss = PI * D_beckmann(a.NoH, facet_slope(surface)) * G_v_groove(a.NoL, NoV, a.NoH, a.VoH) / (4.0 * NoV);
    float fresnel = schlick_weight(a.VoH);
    return Weights(a.NoL, gloss * (1.0 - fresnel), gloss * fresnel);
}

// A facet's normal, picked by its share of the surface. N is +Z.
vec3 cook_torrance_sample(float m, vec2 random) {
    return normalize(vec3(m * sqrt(-log(1.0 - random.x)) * on_circle(random.y), 1.0));
}

// The density of the directions that those facets mirror the eye into.
float cook_torrance_pdf(Angles a, Surface surface) {
    return D_beckmann(a.NoH, facet_slope(surface)) * a.NoH / (4.0 * max(a.VoH, 1e-6));
}
