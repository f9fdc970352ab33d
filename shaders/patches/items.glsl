// A pass of the solver works on a list of items, one for each pixel; see `gpu/patches/kernels.py`.
#include "trace/bvh.glsl"

uniform isampler2D items;
uniform int item_count;

layout(location = 0) out vec4 out_results[3];
layout(location = 3) out float out_is_cut_short;

int item_number() {
    return int(gl_FragCoord.y) * SLOTS_A_ROW + int(gl_FragCoord.x);
}

// `texels` is the length of each item.
ivec4 item(int texels, int texel) {
    return texelFetch(items, ivec2(int(gl_FragCoord.x) * texels + texel, gl_FragCoord.y), 0);
}

mat3x4 work();

void main() {
    if (item_number() >= item_count) discard;
    mat3x4 results = work();
    out_results[0] = results[0];
    out_results[1] = results[1];
    out_results[2] = results[2];
    out_is_cut_short = float(loops_were_cut(item_count));
}
