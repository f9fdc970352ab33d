#include "post/display.glsl"
#include "raster/coverage.glsl"
#include "raster/probe.glsl"

out vec4 out_color;

void write_color(vec3 light, float alpha) {
    discard_if_absent(alpha);
#if defined(PROBE)
    note(SUM, light);
    out_color = vec4(noted, alpha);
#elif defined(TRANSLUCENT) && defined(DISPLAY_LAYERS)
    out_color = vec4(linear_to_srgb(tone_mapped(light)), 1.0) * min(alpha, 1.0);
#elif defined(TRANSLUCENT)
    out_color = vec4(tone_mapped(light), 1.0) * min(alpha, 1.0);  // layers are blended before they are encoded
#else
    out_color = vec4(encoded(tone_mapped(light)), 1.0);
#endif
}
