// Rough glass (Walter et al. 2007). Each GGX facet reflects or refracts, as Fresnel's equations say.
//
// With facets picked by ggx_sample(), the BSDF times the cosine is the density below, times the masking of L.
#include "lib/glass.glsl"
#include "reflectance/ggx.glsl"

// L may be on either side. What a thin sheet lets through is its reflection, mirrored in the sheet.
float rough_glass_pdf(Point point, vec3 L, Surface surface, float eta) {
    vec3 N = point.N, V = point.V;
    float alpha = facet_slope(surface), NoL = dot(N, L);
    bool is_bent = NoL < 0.0 && !surface.is_thin;
    vec3 H = unit(is_bent ? V + eta * L : V + L - 2.0 * min(NoL, 0.0) * N);
    H = dot(H, N) < 0.0 ? -H : H;
    float VoH = dot(V, H), LoH = dot(L, H), F = fresnel(VoH, eta);
    if (VoH <= 0.0 || (is_bent && LoH >= 0.0)) return 0.0;
    float of_facets = 2.0 * D_ggx(dot(N, H), alpha) * V_smith(dot(N, V), alpha) * VoH;
    float jacobian = is_bent ? eta * eta * -LoH / max(square(VoH + eta * LoH), 1e-12) : 0.25 / VoH;
    return of_facets * jacobian * (NoL < 0.0 ? 1.0 - F : F);
}

float rough_glass_masking(float NoL, Surface surface) {
    return 2.0 * abs(NoL) * V_smith(NoL, facet_slope(surface));
}
