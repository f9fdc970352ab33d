// S, the share of a light that reaches this pixel, by whichever method the light uses.
#include "raster/probe.glsl"
#include "shadows/pcf.glsl"
#include "shadows/pcss.glsl"

uniform sampler2D shadow_mask;  // one bit for each light whose shadows were drawn into the picture beforehand

float shadow_test(int i) {
#ifdef RECEIVES_SHADOW
#if SHARP_MAP_LIGHTS > 0
    if (i < SHARP_MAP_LIGHTS) return sharp_visibility(i);
#endif
#if MAP_LIGHTS > SHARP_MAP_LIGHTS
    if (i < MAP_LIGHTS) return soft_visibility(i);
#endif
#if SHADOWED_LIGHTS > MAP_LIGHTS
    int bits = int(texelFetch(shadow_mask, ivec2(gl_FragCoord.xy), 0).r);
    if (i < SHADOWED_LIGHTS) return float(1 - ((bits >> (i - MAP_LIGHTS)) & 1));
#endif
#endif
    return 1.0;
}

float visibility(int i) {
    float S = shadow_test(i);
    note(i, VISIBILITY, vec3(S));
    return S;
}
