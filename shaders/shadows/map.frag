// Only depth is written.
#include "raster/coverage.glsl"
#include "raster/material.glsl"

void main() {
#if defined(CUT_OUT) || defined(TRANSLUCENT)
    float alpha = pixel_surface().alpha;
    discard_if_absent(alpha);
#endif
#ifdef TRANSLUCENT
    // It fills none to four of every 2 x 2 texels, which the filter averages to an even, lighter shadow.
    ivec2 texel = ivec2(gl_FragCoord.xy) & 1;
    if (4.0 * alpha < float((texel.x ^ texel.y) * 2 + texel.y) + 0.5) discard;
#endif
}
