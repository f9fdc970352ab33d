// Points and lines of any width, as quads. Core OpenGL may refuse lines wider than a pixel, and its points are square.
#include "raster/varyings.glsl"

#ifdef WIDENED
uniform vec2 viewport_size;

// How far towards the other end this one must move to lie before the eye.
float share_cut_off(vec4 here, vec4 other) {
    return other.w > 0.0 && here.w < 1e-4 * other.w ? (1e-4 * other.w - here.w) / (other.w - here.w) : 0.0;
}

vec2 in_pixels(vec4 end) {
    return (end.xy / end.w * 0.5 + 0.5) * viewport_size;
}

// This vertex's corner of the quad. All places are in clip space.
vec4 widened(vec4 here, vec4 other, float radius) {
    bool is_second = (gl_VertexID & 2) != 0;
    vec4 first = is_second ? other : here, second = is_second ? here : other;
    vec2 along = (second.xy * first.w - first.xy * second.w) * viewport_size;
    float longest = max(abs(along.x), abs(along.y));
    along = longest > 1e-4 * abs(first.w * second.w) ? normalize(along / longest) : vec2(1.0, 0.0);
    v_ends = vec4(in_pixels(first), in_pixels(second));
    v_stroke = vec3(along, radius);

    vec2 corner = (is_second ? along : -along) + ((gl_VertexID & 1) == 0 ? 1.0 : -1.0) * vec2(-along.y, along.x);
    return here + vec4(2.0 * radius * corner / viewport_size * here.w, 0.0, 0.0);
}
#endif
