#include "lib/color.glsl"
#include "raster/coverage.glsl"
#include "raster/probe.glsl"

out vec4 out_color;

void write_color(vec3 light, float alpha) {
    discard_if_absent(alpha);
#if defined(SKIP_UNCOVERED) && defined(GL_ARB_shader_stencil_export)
    // With multisampling, llvmpipe skips the uncovered half of a 4 x 4 block only if depth is tested after shading.
    // Writing a stencil value brings that about, and does nothing else, as there is no stencil buffer.
    gl_FragStencilRefARB = 0;
#endif
#if defined(PROBE)
    note(SUM, light);
    out_color = vec4(noted, alpha);
#elif defined(TRANSLUCENT)
    out_color = vec4(developed(light), 1.0) * min(alpha, 1.0);  // layers are blended before they are encoded
#else
    out_color = vec4(dithered(encoded(developed(light))), 1.0);
#endif
}
