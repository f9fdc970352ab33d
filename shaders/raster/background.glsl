// What lies behind everything, as a finished colour with premultiplied alpha.
#include "lib/backdrop.glsl"
#include "lib/environment.glsl"
#include "raster/camera.glsl"
#include "raster/cone.glsl"
#include "raster/output.glsl"

uniform vec4 clear_color;

// Along the eye's ray through a point in world space.
vec4 background_behind(vec3 position) {
#if defined(BACKDROP)
    return as_output(backdrop_behind(position));
#elif defined(SHOWS_ENVIRONMENT)
    return vec4(encoded(tone_mapped(environment(pixel_cone(-towards_eye(position))))), 1.0);
#else
    return clear_color;
#endif
}

// With only this share of its light. On a transparent background that is black, with alpha.
vec4 shadowed(vec4 color, float share) {
    share = factor_on_output(share);
    return vec4(color.rgb * share, mix(1.0, color.a, share));
}
