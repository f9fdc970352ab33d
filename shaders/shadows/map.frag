// Only depth is written.
#include "lib/glass.glsl"
#include "raster/coverage.glsl"
#include "raster/material.glsl"

void main() {
#if defined(CUT_OUT) || defined(TRANSLUCENT)
    Surface surface = pixel_surface();
    discard_if_absent(surface.alpha);
#endif
#ifdef TRANSLUCENT
    // A map has no colour, so glass is as dark as its tint. Even the clearest leaves the lightest shadow.
    float alpha = coverage(surface.alpha) * max(1.0 - luminance(refracted_share(surface, 0.0)), 0.2);
    // It fills none to four of every 2 x 2 texels, which the filter averages to an even, lighter shadow.
    ivec2 texel = ivec2(gl_FragCoord.xy) & 1;
    if (4.0 * alpha < float((texel.x ^ texel.y) * 2 + texel.y) + 0.5) discard;
#endif
}
