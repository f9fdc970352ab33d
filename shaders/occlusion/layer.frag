// One layer of the atlas that lookup.glsl reads: each pixel's plane, with its share of the light in the normal's length.
#include "lib/catchers.glsl"
#include "lib/scene_lights.glsl"

uniform sampler2D starts, planes, caught;
uniform ivec2 cells;
uniform int top;
uniform float unblocked_sky;
uniform bool counts_lights, is_smoothed;

out vec4 out_layer;

float unshadowed(int i, vec3 start, vec3 N) {
    vec2 light = caught_from(scene_light(i), start, N);
    return light.x * float(i >= SHADOWED_LIGHTS) + light.y;
}

vec2 caught_at(ivec2 pixel) {
    return texelFetch(caught, pixel % 3 * cells + pixel / 3, 0).xy;
}

// The ground has no edges to keep, and its distant texels lie too far apart for one cell to even out.
vec2 smoothed_at(ivec2 pixel) {
    ivec2 first = clamp(pixel - 1, ivec2(0), textureSize(starts, 0) - 3);
    vec2 sum = vec2(0.0);
    for (int tap = 0; tap < 9; tap++) sum += caught_at(first + ivec2(tap % 3, tap / 3));
    return sum / 9.0;
}

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy) - ivec2(0, top);
    vec4 start = texelFetch(starts, pixel, 0), plane = texelFetch(planes, pixel, 0);
    vec2 sum = (is_smoothed ? smoothed_at(pixel) : caught_at(pixel)) + unblocked_sky;
    FOR_EACH_LIGHT(if (counts_lights) sum += unshadowed(i, start.xyz, plane.xyz));
    out_layer = vec4(plane.xyz * (1.0 + caught_share(sum)), plane.w);
}
