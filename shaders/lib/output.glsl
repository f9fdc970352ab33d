#include "lib/color.glsl"
#include "lib/coverage.glsl"
#include "lib/probe.glsl"

out vec4 out_color;

void write_color(vec3 light, float alpha) {
    discard_if_absent(alpha);
#if defined(PROBE)
    note(SUM, light);
    out_color = vec4(noted, alpha);
#elif defined(TRANSLUCENT)
    out_color = vec4(developed(light), 1.0) * min(alpha, 1.0);  // layers are blended before they are encoded
#else
    out_color = vec4(dithered(encoded(developed(light))), 1.0);
#endif
}
