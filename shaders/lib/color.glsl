#include "lib/math.glsl"

// ITU-R BT.709.
float luminance(vec3 color) {
    return dot(color, vec3(0.2126, 0.7152, 0.0722));
}

// IEC 61966-2-1.
vec3 linear_to_srgb(vec3 color) {
    return mix(1.055 * pow(color, vec3(1.0 / 2.4)) - 0.055, 12.92 * color, lessThanEqual(color, vec3(0.0031308)));
}

vec3 srgb_to_linear(vec3 color) {
    return mix(pow((color + 0.055) / 1.055, vec3(2.4)), color / 12.92, lessThanEqual(color, vec3(0.04045)));
}

// Khronos PBR Neutral: colours below 0.8 keep their value, less a 4% reflection; brighter ones roll off to white.
vec3 neutral_tone_map(vec3 color) {
    const float F90 = 0.04, KNEE = 0.8 - F90, DESATURATION = 0.15;
    float darkest = min(color.r, min(color.g, color.b));
    color -= darkest < 2.0 * F90 ? darkest - darkest * darkest / (4.0 * F90) : F90;
    float peak = max(color.r, max(color.g, color.b));
    if (peak <= KNEE) return color;
    float new_peak = 1.0 - square(1.0 - KNEE) / (peak + 1.0 - 2.0 * KNEE);
    return mix(vec3(new_peak), color * new_peak / peak, 1.0 / (DESATURATION * (peak - new_peak) + 1.0));
}

// Bayer 1973: an 8 x 8 pattern of offsets within half a level, so exact levels stay as they are.
float dither_offset(ivec2 pixel) {
    int rank = 0;
    for (int bit = 0; bit < 3; bit++) rank = rank * 4 + (((pixel.x ^ pixel.y) >> bit) & 1) * 2 + ((pixel.y >> bit) & 1);
    return (float(rank) - 31.5) / (64.0 * 255.0);
}
