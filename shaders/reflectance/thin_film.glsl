// KHR_materials_iridescence: the reflectance of a thin film on a base (Belcour and Barla 2017).
#include "reflectance/common.glsl"

// The eye's three responses to the interference of waves whose ways differ by so many nanometres. Each of the CIE's
// curves is fitted by Gaussians, whose Fourier transforms are Gaussians too. X takes two, the first and the last.
vec3 fringe(float difference, vec3 shift) {
    const vec4 HEIGHTS = vec4(5.4856e-13, 4.4201e-13, 5.2481e-13, 9.7470e-14) / 1.0685e-7;
    const vec4 CENTERS = vec4(1.6810e6, 1.7953e6, 2.2084e6, 2.2399e6), VARIANCES = vec4(4.3278e9, 9.3046e9, 6.6121e9, 4.5282e9);
    const mat3 TO_RGB = mat3(3.2404542, -0.9692660, 0.0556434, -1.5371385, 1.8760108, -0.2040259, -0.4985314, 0.0415560, 1.0572252);
    float phase = 2e-9 * PI * difference;
    vec4 lobes = HEIGHTS * sqrt(2.0 * PI * VARIANCES) * exp(-VARIANCES * phase * phase) * cos(CENTERS * phase + shift.xyzx);
    return TO_RGB * (lobes.xyz + vec3(lobes.w, 0.0, 0.0));
}

// Airy's sum over the ways through the film, to the second order. Air is outside, so the film is the denser.
vec3 F_thin_film(float cos_outside, vec3 base_f0, float ior, float thickness) {
    float cos_inside = sqrt(max(1.0 - (1.0 - square(cos_outside)) / square(ior), 0.0));
    vec3 root = sqrt(min(base_f0 + 0.0001, 0.9999)), base_ior = (1.0 + root) / (1.0 - root);
    vec3 contrast = (base_ior - ior) / (base_ior + ior);
    float top = mix(square((ior - 1.0) / (ior + 1.0)), 1.0, schlick_weight(cos_outside));
    vec3 bottom = mix(contrast * contrast, vec3(1.0), schlick_weight(cos_inside));

    vec3 round_trip = clamp(top * bottom, 1e-5, 0.9999), from_below = square(1.0 - top) * bottom / (1.0 - round_trip);
    vec3 shift = PI + PI * vec3(lessThan(base_ior, vec3(ior)));
    float difference = 2.0 * ior * thickness * cos_inside;
    vec3 fringes = sqrt(round_trip) * fringe(difference, shift) + round_trip * fringe(2.0 * difference, 2.0 * shift);
    return max(top + from_below + 2.0 * (from_below - (1.0 - top)) * fringes, 0.0);
}
