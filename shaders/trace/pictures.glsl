// Filters the pictures in the atlas as OpenGL would its textures; see `gpu/trace/atlas.py`.
#include "lib/maps.glsl"
#include "trace/tables.glsl"

uniform sampler2D atlas;

const int NEAREST_TEXEL = 0, BILINEAR = 1, PIXELATED = 2, TRILINEAR = 3, ANISOTROPIC_TAPS = 4;

// `level` is its address, width and height.
vec4 bilinear(ivec3 level, MapKind kind, vec2 st, bool is_sharp) {
    vec2 size = vec2(level.yz);
    bvec2 repeats = bvec2(kind.wrap_u == REPEAT, kind.wrap_v == REPEAT);
    vec2 place = mix(clamp(st, 0.0, 1.0), fract(st), repeats) * size - 0.5;
    if (is_sharp) place = floor(place + 0.5);
    vec2 before = floor(place), after = before + 1.0, share = place - before;
    ivec2 low = ivec2(clamp(before + size * vec2(repeats) * vec2(lessThan(before, vec2(0.0))), vec2(0.0), size - 1.0));
    ivec2 high = ivec2(clamp(after - size * vec2(repeats) * step(size, after), vec2(0.0), size - 1.0));
    int upper = level.x + low.y * level.y, lower = level.x + high.y * level.y;
    return mix(
        mix(texelFetch(atlas, texel_at(upper + low.x), 0), texelFetch(atlas, texel_at(upper + high.x), 0), share.x),
        mix(texelFetch(atlas, texel_at(lower + low.x), 0), texelFetch(atlas, texel_at(lower + high.x), 0), share.x),
        share.y
    );
}

vec4 trilinear(MapKind kind, vec2 st, float texels_a_pixel, int method, int last_level) {
    float level = method < PIXELATED ? 0.0 : min(log2(max(texels_a_pixel, 1.0)), float(last_level));
    bool is_sharp = method == NEAREST_TEXEL || (method == PIXELATED && level == 0.0);
    vec4 finer = bilinear(ints(world_table, kind.number + int(level)).xyz, kind, st, is_sharp);
    vec4 coarser = bilinear(ints(world_table, kind.number + int(ceil(level))).xyz, kind, st, is_sharp);
    return mix(finer, coarser, fract(level));
}

vec4 picture_texel(MapKind kind, vec2 st, mat2 steps) {
#ifdef PICTURES
    ivec4 top = ints(world_table, kind.number);
    vec2 lengths = vec2(length(steps[0] * vec2(top.yz)), length(steps[1] * vec2(top.yz)));
    float longer = max(lengths.x, lengths.y);
#ifdef ANISOTROPIC_FILTERS
    // Several taps along the footprint's longer side.
    float taps = (top.w & 7) == ANISOTROPIC_TAPS ? clamp(ceil(longer / max(min(lengths.x, lengths.y), 1.0)), 1.0, 16.0) : 1.0;
    vec2 along = (lengths.x > lengths.y ? steps[0] : steps[1]) * vec2(1.0, -1.0);
    vec4 sum = vec4(0.0);
    for (float tap = 0.5; tap < taps; tap++) {
        sum += trilinear(kind, st + (tap / taps - 0.5) * along, longer / taps, top.w & 7, top.w >> 3);
    }
    return sum / taps;
#else
    return trilinear(kind, st, longer, top.w & 7, top.w >> 3);
#endif
#else
    return vec4(1.0);
#endif
}
