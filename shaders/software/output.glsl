// Wraps raster/output.glsl.
#extension GL_ARB_shader_stencil_export : enable

// Under MSAA, llvmpipe skips the uncovered half of a 4 x 4 block only if depth is tested after shading. Writing a
// stencil value brings that about, and does nothing else, as there is no stencil buffer.
#if defined(MULTISAMPLED) && !defined(LISTED) && defined(GL_ARB_shader_stencil_export)
void write_color_before_depth_test(vec3 light, float alpha) {
    write_color(light, alpha);
    gl_FragStencilRefARB = 0;
}
#define write_color write_color_before_depth_test
#endif
