// The picture through a lens, gathered from a pinhole's picture that is over three times as fine.
#include "lib/backdrop.glsl"
#include "post/display.glsl"

in vec2 v_screen;

uniform sampler2D source;
uniform vec4 target_window, source_window;  // each a corner and the step to the opposite one
uniform vec2 target_size;
uniform vec4 clear_color;

out vec4 out_color;

vec4 nearest(vec2 texel) {
    return texelFetch(source, clamp(ivec2(texel), ivec2(0), textureSize(source, 0) - 1), 0);
}

// 1 / depth is linear across a triangle. Its slope is taken on whichever side no edge lies.
float depth_at(vec2 texel) {
    float depth = nearest(texel).r, here = 1.0 / max(depth, 1e-30);
    vec2 after = 1.0 / max(vec2(nearest(texel + vec2(1, 0)).r, nearest(texel + vec2(0, 1)).r), 1e-30) - here;
    vec2 before = here - 1.0 / max(vec2(nearest(texel - vec2(1, 0)).r, nearest(texel - vec2(0, 1)).r), 1e-30);
    float change = dot(mix(after, before, lessThan(abs(before), abs(after))), fract(texel) - 0.5);
    return depth > 0.0 && abs(change) < 0.02 * here ? 1.0 / (here + change) : depth;
}

void main() {
    vec2 place;
    mat2 jacobian;
    vec2 target = target_window.xy + v_screen * target_window.zw;
    bool is_seen = undistort(target, place, jacobian);
    vec2 scale = vec2(textureSize(source, 0)) / source_window.zw, texel = (place - source_window.xy) * scale;
#if defined(OUTPUT_DEPTH)
    out_color = vec4(depth_at(texel));
#elif defined(MULTISAMPLED)
    // Nine texels, all of whose centres lie within the pixel. So a backdrop comes through unchanged.
    out_color = vec4(0.0);
    for (int tap = 0; tap < 9; tap++) {
        vec2 step = vec2(tap % 3 - 1, tap / 3 - 1) / 3.0 * target_window.zw / target_size;
        out_color += nearest(texel + inverse(jacobian) * step * scale) / 9.0;
    }
#ifdef DITHER
    out_color.rgb += dither_offset(ivec2(gl_FragCoord.xy)) * out_color.a;
#endif
#else
    out_color = nearest(texel);
#endif
#ifdef BACKDROP
    if (!is_seen) out_color = as_output(backdrop_at((target - backdrop_window.xy) / backdrop_window.zw));
#else
    if (!is_seen) out_color = clear_color;
#endif
}
