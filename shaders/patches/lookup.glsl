// From a point of a triangle to its patch, and to the light there; see `geometry/patches.py`.
#include "lib/math.glsl"
#include "trace/tables.glsl"

uniform isampler2D patch_table;
uniform int first_roots, texels_a_corner;

int root_of(int instance, int triangle_number) {
    return ints(patch_table, first_roots + instance).x + triangle_number;
}

struct PatchPoint {
    int values;    // their address
    vec3 weights;  // of the patch's corners
};

// `spot` holds weights in the root: of the point; their steps to the next pixel across and down; and their step towards
// the eye. A pixel across a border where a wall may stand takes the side that the eye is on, as the wall hides the
// other. Without steps, it is the point alone.
PatchPoint patch_at(int root, mat4x3 spot, float side) {
    float height = row_height(patch_table);
    int address = root;
    ivec4 fork;
    do {
        fork = ints(patch_table, place_of(address, height));
        vec4 heights = intBitsToFloat(fork.xyz) * spot;
        float reach = 0.5 * (abs(heights.y) + abs(heights.z)) * sign(heights.w) * float(fork.w & 1);
        address = fork.w > 0 ? (fork.w >> 1) + int(heights.x + reach > 0.0) : address;
    } while (fork.w > 0);

    // A leaf, and its record's first texel, give two of the patch's own weights. The point may lie a little outside.
    vec2 two = spot[0] * mat2x3(intBitsToFloat(fork.xyz), floats(patch_table, -fork.w).xyz);
    vec3 weights = max(vec3(two, 1.0 - two.x - two.y), -0.5);
    return PatchPoint(1 - fork.w + 3 * texels_a_corner * int(side < 0.0), weights / dot(weights, vec3(1.0)));
}

vec4 interpolated(PatchPoint at, int texel) {
    int first = at.values + texel;
    mat3x4 corners = mat3x4(floats(patch_table, first), floats(patch_table, first + texels_a_corner), floats(patch_table, first + 2 * texels_a_corner));
    return corners * at.weights;
}
