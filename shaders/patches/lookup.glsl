// From a point of a triangle to its patch, and to the light there; see `geometry/patches.py`.
#include "lib/math.glsl"
#include "trace/tables.glsl"

#ifdef ROW_BITS
// A point of a mesh. Its weights in its triangle come with their steps to the next pixel across and down, and towards
// the eye. A pixel across a border where a wall may stand takes the side that the eye is on, as the wall hides the other.
struct Spot {
    int instance, triangle;
    float side;
    mat4x3 weights;
};

struct PatchPoint {
    int values, stride;  // the address of the first corner's, and the step to the next
    vec3 weights;        // of the patch's corners
};

// `form` is where the table lists each instance's first root, and how many texels a corner has.
PatchPoint patch_at(isampler2D table, ivec2 form, Spot spot) {
    float height = row_height(table);
    int address = ints(table, form.x + spot.instance).x + spot.triangle;
    ivec4 fork;
    do {
        fork = ints(table, place_of(address, height));
        vec4 heights = intBitsToFloat(fork.xyz) * spot.weights;
        float reach = 0.5 * (abs(heights.y) + abs(heights.z)) * sign(heights.w) * float(fork.w & 1);
        address = fork.w > 0 ? (fork.w >> 1) + int(heights.x + reach > 0.0) : address;
    } while (fork.w > 0);

    // A leaf, and its record's first texel, give two of the patch's own weights. The point may lie a little outside.
    vec2 two = spot.weights[0] * mat2x3(intBitsToFloat(fork.xyz), floats(table, -fork.w).xyz);
    vec3 weights = max(vec3(two, 1.0 - two.x - two.y), -0.5);
    return PatchPoint(1 - fork.w + 3 * form.y * int(spot.side < 0.0), form.y, weights / dot(weights, vec3(1.0)));
}

vec4 interpolated(isampler2D table, PatchPoint at, int texel) {
    int first = at.values + texel;
    mat3x4 corners = mat3x4(floats(table, first), floats(table, first + at.stride), floats(table, first + 2 * at.stride));
    return corners * at.weights;
}
#endif
