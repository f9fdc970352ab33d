// Whether a fragment is there at all. Call it last: derivatives are undefined once a neighbour is discarded.

#include "raster/depth.glsl"
#include "raster/varyings.glsl"

uniform float alpha_cutoff;
uniform sampler2D opaque_depth, peeled_depth;

// Of a fragment that is there.
float coverage(float alpha) {
#ifdef CUT_OUT
    return 1.0;
#else
    return min(alpha, 1.0);
#endif
}

void discard_if_absent(float alpha) {
#ifdef PEEL
    float decal_lift = 0.05 * fwidth(gl_FragCoord.z) + 48.0 * DEPTH_UNIT;  // what lies on an opaque surface is before it
#endif
#ifdef WIDENED
    // The ends are round, and a point is two ends.
    vec4 from_ends = gl_FragCoord.xyxy - v_ends;
    if (dot(from_ends.xy, v_stroke.xy) < 0.0 && length(from_ends.xy) > v_stroke.z) discard;
    if (dot(from_ends.zw, v_stroke.xy) > 0.0 && length(from_ends.zw) > v_stroke.z) discard;
#endif
#ifdef CUT_OUT
    if (alpha < alpha_cutoff) discard;
#endif
#ifdef TRANSLUCENT
    if (coverage(alpha) < 0.5 / 255.0) discard;
#endif
#ifdef PEEL
    // Depth peeling (Everitt 2001): only what lies behind the last layer, and before the opaque scene.
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    if (gl_FragCoord.z > texelFetch(opaque_depth, pixel, 0).r + decal_lift) discard;
    if (gl_FragCoord.z < texelFetch(peeled_depth, pixel, 0).r + ROUNDING) discard;
#endif
}
