// Phong 1975: the highlight is (R.V)^n, where R = 2 (N.L) N - L is the mirrored light.

vec3 reflectance(Angles a, Material material) {
    float RoV = 2.0 * a.NoL * a.NoV - a.LoV;
    return vec3(a.NoL, positive_power(RoV, material.shininess), 0.0);
}

vec3 highlight_tint(Material material, vec3 T) {
    return material.ks;
}
