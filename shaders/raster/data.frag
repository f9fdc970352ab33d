// The data outputs. Each is defined as the number of its attachment, if it is wanted.
#include "lib/normals.glsl"
#include "post/display.glsl"
#include "raster/coverage.glsl"
#include "raster/material.glsl"

#ifdef OUTPUT_DEPTH
layout(location = OUTPUT_DEPTH) out float out_depth;
#endif
#ifdef OUTPUT_NORMAL
layout(location = OUTPUT_NORMAL) out vec4 out_normal;
#endif
#ifdef OUTPUT_IDS
layout(location = OUTPUT_IDS) out vec4 out_ids;
#endif
#ifdef OUTPUT_ALBEDO
layout(location = OUTPUT_ALBEDO) out vec4 out_albedo;
#endif

void main() {
#ifdef OUTPUT_DEPTH
    out_depth = v_depth;  // not from the depth buffer, which is far less precise
#endif
#ifdef OUTPUT_NORMAL
    Hit hit = drawn_hit();
    out_normal = vec4(shading_normal(hit, drawn_material(), pixel_footprint(hit)), 0.0);
#endif
#ifdef OUTPUT_IDS
    int primitive = gl_PrimitiveID;
#ifdef WIDENED
    primitive /= 2;
#endif
    // In two halves, as a float holds whole numbers only up to 2^24.
    out_ids = vec4(v_tags.x + 1.0, float(primitive >> 16), float(primitive & 0xFFFF), 0.0);
#endif
    Surface surface = pixel_surface();
#ifdef OUTPUT_ALBEDO
    out_albedo = vec4(in_working_space(surface.T * surface.kd), 0.0);
#endif
    discard_if_absent(surface.alpha);
}
