// S, the share of a light that reaches this pixel, by whichever method the light uses.
#include "raster/probe.glsl"
#include "shadows/pcf.glsl"
#include "shadows/pcss.glsl"

uniform sampler2D shadow_mask;  // one bit for each light whose shadows were drawn into the picture beforehand
uniform sampler2D ray_shadows;  // a cell for each light with ray shadows, in rows of four
uniform ivec2 ray_shadows_cell;

float shadow_test(int i) {
#ifdef RECEIVES_SHADOW
#if SHARP_MAP_LIGHTS > 0
    if (i < SHARP_MAP_LIGHTS) return sharp_visibility(i);
#endif
#if MAP_LIGHTS > SHARP_MAP_LIGHTS
    if (i < MAP_LIGHTS) return soft_visibility(i);
#endif
#if MASK_LIGHTS > MAP_LIGHTS
    int bits = int(texelFetch(shadow_mask, ivec2(gl_FragCoord.xy), 0).r);
    if (i < MASK_LIGHTS) return float(1 - ((bits >> (i - MAP_LIGHTS)) & 1));
#endif
#endif
    return 1.0;
}

vec3 visibility(int i) {
    vec3 S = vec3(shadow_test(i));
#if defined(RECEIVES_SHADOW) && SHADOWED_LIGHTS > MASK_LIGHTS
    ivec2 cell = ivec2((i - MASK_LIGHTS) & 3, (i - MASK_LIGHTS) >> 2) * ray_shadows_cell;
    if (i >= MASK_LIGHTS && i < SHADOWED_LIGHTS) S = texelFetch(ray_shadows, cell + ivec2(gl_FragCoord.xy), 0).rgb;
#endif
    note(i, VISIBILITY, S);
    return S;
}
