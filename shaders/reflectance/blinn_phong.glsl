// Blinn 1977: the highlight is (N.H)^n, where H lies halfway between the light and the eye.

vec3 reflectance(Angles a, Material material) {
    return vec3(a.NoL, positive_power(a.NoH, material.shininess), 0.0);
}

vec3 highlight_tint(Material material, vec3 T) {
    return material.ks;
}
