// The scene lies in tables of texels, which `drawlist/trace/` fills. They hold whole numbers, or the bits of floats.

#ifdef ROW_BITS
uniform isampler2D mesh_table;   // each mesh's BVH, triangles and vertex data
uniform isampler2D world_table;  // the top-level BVH, materials, area lights and instances

ivec2 texel_at(int address) {
    return ivec2(address & ((1 << ROW_BITS) - 1), address >> ROW_BITS);
}

// Tables are sampled, as llvmpipe takes twice as long over a texelFetch().
const vec2 NEXT_TEXEL = vec2(1.0 / float(1 << ROW_BITS), 0.0);

float row_height(isampler2D table) {
    return 1.0 / float(textureSize(table, 0).y);
}

vec2 place_of(int address, float height) {
    return (vec2(texel_at(address)) + 0.5) * vec2(NEXT_TEXEL.x, height);
}

ivec4 ints(isampler2D table, vec2 place) {
    return textureLod(table, place, 0.0);
}

ivec4 ints(isampler2D table, int address) {
    return ints(table, place_of(address, row_height(table)));
}

vec4 floats(isampler2D table, vec2 place) {
    return intBitsToFloat(ints(table, place));
}

vec4 floats(isampler2D table, int address) {
    return intBitsToFloat(ints(table, address));
}

mat3x4 three_floats(isampler2D table, int address) {
    return mat3x4(floats(table, address), floats(table, address + 1), floats(table, address + 2));
}

// One of `count` entries, each with its share of the numbers from 0 to 1. `random` is stretched to be used again.
int pick(isampler2D table, int first, int count, inout float random, out ivec2 spare) {
    int found = 0;
    for (int size = count; size > 1; size -= size >> 1) {
        int middle = found + (size >> 1);
        found = floats(table, first + middle).x <= random ? middle : found;
    }
    ivec4 entry = ints(table, first + found);
    vec2 share = intBitsToFloat(entry.xy);
    random = min((random - share.x) / max(share.y - share.x, 1e-20), 0.999999);
    spare = entry.zw;
    return found;
}
#endif
