// From the light that a pixel gathered to its colour.
#include "lib/backdrop.glsl"
#include "post/display.glsl"

uniform vec3 background;  // as displayed
uniform vec2 picture_size;

vec3 converted(vec3 color, bool is_linear, bool wants_linear) {
    return is_linear == wants_linear ? color : wants_linear ? srgb_to_linear(color) : linear_to_srgb(max(color, 0.0));
}

vec4 background_of(ivec2 pixel) {
#if defined(BACKDROP)
    return backdrop_at((vec2(pixel) + 0.5) / picture_size);
#elif defined(TRANSPARENT_BACKGROUND)
    return vec4(0.0);
#else
    return vec4(background, 1.0);
#endif
}

// Encoded, with premultiplied alpha. `open` is the share that shows the background, which nothing here touches.
vec4 developed(vec3 light, float open, bool is_linear, ivec2 pixel) {
    float alpha = clamp(1.0 - open, 0.0, 1.0);
#if defined(TRANSPARENT_BACKGROUND) && defined(GLASS)
    alpha = max(alpha, min(exposure * largest(light), 1.0));  // to hold the highlights
#endif
    vec3 color = tone_mapped(light / max(alpha, 1e-6));
#ifndef TRANSPARENT_BACKGROUND
    color = mix(converted(background_of(pixel).rgb, false, is_linear), color, alpha);
    alpha = 1.0;
#endif
#ifdef OUTPUT_RADIANCE
    color = converted(color, is_linear, IS_PICTURE_LINEAR);
#else
    color = converted(color, is_linear, false);
#endif
    return mix(as_output(background_of(pixel)), vec4(color, 1.0), alpha);
}
