// From computed light to the numbers in the picture.
#include "lib/color.glsl"

uniform float exposure;

#ifdef LINEAR
const bool IS_PICTURE_LINEAR = true;
#else
const bool IS_PICTURE_LINEAR = false;
#endif

// The colour space of the picture as a whole, from that of a material.
vec3 in_working_space(vec3 color) {
#if defined(LINEAR) && defined(DISPLAY_PICTURE)
    color = linear_to_srgb(max(color, 0.0));
#endif
    return color;
}

#ifdef OUTPUT_RADIANCE
// The light is handed over as it is.
const float BRIGHTEST = 1e30;

vec3 tone_mapped(vec3 light) {
    return clamp(light, 0.0, BRIGHTEST);
}

vec3 encoded(vec3 color) {
    return in_working_space(color);
}

vec3 decoded(vec3 color) {
    return color;
}
#else
const float BRIGHTEST = 1.0;

// The one place where light is clamped.
vec3 tone_mapped(vec3 light) {
#ifdef EXPOSED
    light *= exposure;
#endif
#ifdef TONE_MAPPING
    light = neutral_tone_map(max(light, 0.0));
#endif
    return clamp(light, 0.0, 1.0);
}

// From the scene's colour space to the picture's, dithered.
vec3 encoded(vec3 color) {
#ifdef LINEAR
    color = linear_to_srgb(color);
#endif
#ifdef DITHER
    color += dither_offset(ivec2(gl_FragCoord.xy));
#endif
    return color;
}

vec3 decoded(vec3 color) {
#ifdef LINEAR
    color = srgb_to_linear(color);
#endif
    return color;
}
#endif

// A colour as displayed, with premultiplied alpha, in the form that is being written.
vec4 as_output(vec4 color) {
#if defined(OUTPUT_RADIANCE) && defined(LINEAR) && !defined(DISPLAY_PICTURE)
    color.rgb = srgb_to_linear(color.rgb / max(color.a, 1e-9)) * color.a;
#endif
    return color;
}

// What dims the numbers that are written as much as this share dims the light.
float factor_on_output(float share) {
#if defined(LINEAR) && (defined(DISPLAY_PICTURE) || !defined(OUTPUT_RADIANCE))
    share = share < 1.0 ? linear_to_srgb(vec3(share)).r : 1.0;
#endif
    return share;
}

// Premultiplied, for glass before a transparent background. One alpha cannot tint, so it is made to look right over
// white, and is raised to hold the highlights.
vec4 over_nothing(vec3 color, vec3 through) {
    color += through - smallest(through);
    return vec4(color, clamp(max(1.0 - smallest(through), largest(color)), 0.0, 1.0));
}
