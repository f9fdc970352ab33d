// Each pixel's list of translucent fragments, in the order that they came (an A-buffer; Carpenter 1984).
#ifdef LISTED
layout(binding = 0, r32ui) uniform uimage2D list_lengths;
layout(binding = 1, rgba32ui) uniform uimage2DArray lists;  // a layer for each place in the list

const float ABSENT_DEPTH = 2.0;
const float DEPTH_SCALE = 268435456.0;  // 28 bits, for -0.5 to 1.5: the centre may lie outside the triangle
const float SLOPE_SCALE = 4096.0;  // brings the slopes of depth into the range of half floats

// The colour is premultiplied. `depth` is at the pixel's centre, with its steps across and down.
uvec4 packed_fragment(vec4 color, vec3 depth, int coverage) {
    uint depth_and_coverage = uint(clamp(0.25 + 0.5 * depth.x, 0.0, 0.99) * DEPTH_SCALE) << 4 | uint(coverage);
    return uvec4(packUnorm2x16(color.rg), packUnorm2x16(color.ba), depth_and_coverage, packHalf2x16(depth.yz * SLOPE_SCALE));
}

vec4 color_of(uvec2 fragment) {
    return vec4(unpackUnorm2x16(fragment.x), unpackUnorm2x16(fragment.y));
}

// At each of the four samples of `antialias.py`, and beyond all others at those that it does not cover.
vec4 depths_of(uvec4 fragment) {
    const mat2x4 places = mat2x4(-2.0, 6.0, -6.0, 2.0, -6.0, -2.0, 2.0, 6.0) / (16.0 * SLOPE_SCALE);
    vec4 depths = float(int(fragment.z >> 4) - int(0.25 * DEPTH_SCALE)) * (2.0 / DEPTH_SCALE) + places * unpackHalf2x16(fragment.w);
    return mix(depths, vec4(ABSENT_DEPTH), equal(fragment.z & uvec4(1, 2, 4, 8), uvec4(0)));
}
#endif
