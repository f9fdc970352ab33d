#include "lib/color.glsl"
#include "lib/coverage.glsl"

out vec4 out_color;

void write_color(vec3 light, float alpha) {
    discard_if_absent(alpha);
#ifdef TRANSLUCENT
    out_color = vec4(developed(light), 1.0) * min(alpha, 1.0);  // layers are blended before they are encoded
#else
    out_color = vec4(dithered(encoded(developed(light))), 1.0);
#endif
}
