// S, the share of a light that reaches this pixel, by whichever method the light uses.
// Lights are in order: SHARP_MAP_LIGHTS, then soft ones up to MAP_LIGHTS, then volume and planar up to SHADOWED_LIGHTS.
#if MAP_LIGHTS > 0
#include "shadows/pcf.glsl"
#endif
#if MAP_LIGHTS > SHARP_MAP_LIGHTS
#include "shadows/pcss.glsl"
#endif

uniform sampler2D shadow_mask;  // one bit for each light whose shadows were drawn into the picture beforehand

float visibility(int i) {
#ifdef FACES_AWAY
    // These triangles face away from every light that casts shadows, so the compiler can drop those lights.
    if (i < SHADOWED_LIGHTS) return 0.0;
#elif defined(RECEIVES_SHADOW)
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
