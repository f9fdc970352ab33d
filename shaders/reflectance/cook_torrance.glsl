// Cook and Torrance 1982: the highlight is pi F D G / (4 N.V).

// Beckmann and Spizzichino 1963, normalised, for the root-mean-square slope m.
float D_beckmann(float NoH, float m) {
    float cos2 = max(square(max(NoH, 0.0)), 1e-6);
    return exp(min(cos2 - 1.0, 0.0) / (cos2 * m * m)) / (PI * m * m * cos2 * cos2);
}

// Torrance and Sparrow 1967: facets in V-shaped grooves hide each other from the light or from the eye.
float G_v_groove(float NoL, float NoV, float NoH, float VoH) {
    return clamp(2.0 * NoH * min(NoL, NoV) / max(VoH, 1e-6), 0.0, 1.0);
}

vec3 reflectance(Angles a, Material material) {
    float NoV = max(a.NoV, 1e-4);
    float gloss = PI * D_beckmann(a.NoH, facet_slope(material)) * G_v_groove(a.NoL, NoV, a.NoH, a.VoH) / (4.0 * NoV);
    float fresnel = schlick_weight(a.VoH);
    return vec3(a.NoL, gloss * (1.0 - fresnel), gloss * fresnel);
}

vec3 highlight_tint(Material material, vec3 T) {
    return material.ks;
}
