// Reading a map, be it a picture or a pattern.
#include "lib/hit.glsl"
#include "lib/patterns.glsl"

const int REPEAT = 0, CLAMP = 1, MIRROR = 2;
const int UVS = 0, UVS2 = 1, MESH_POSITION = 2;

// Where this is a constant, the compiler keeps only the branches that it takes.
struct MapKind {
    int number;  // tells picture_texel() which picture
    int source;  // NO_MAP, PICTURE or a pattern
    int coordinates;
    int wrap_u, wrap_v;
    bool is_filtered, is_transformed;
};

const MapKind ABSENT = MapKind(0, NO_MAP, UVS, REPEAT, REPEAT, false, false);

struct Map {
    MapKind kind;
    mat3x4 transform;  // scale, rotation and offset
    mat2x3 colors;     // of a pattern
};

// A place on a map, and how it changes towards the next pixel across and down.
struct Lookup {
    vec3 at;
    mat2x3 steps;
};

// Whoever holds the pictures defines this. `st` counts from a picture's top-left corner.
vec4 picture_texel(MapKind kind, vec2 st, mat2 steps);

Lookup lookup_on(Map map, Hit hit, Footprint footprint) {
    Lookup lookup = Lookup(hit.mesh_position, footprint.mesh_position);
    if (map.kind.coordinates == UVS) lookup = Lookup(vec3(hit.uv, 0.0), mat2x3(footprint.uv));
    if (map.kind.coordinates == UVS2) lookup = Lookup(vec3(hit.uv2, 0.0), mat2x3(footprint.uv2));
    if (!map.kind.is_transformed) return lookup;
    return Lookup(vec4(lookup.at, 1.0) * map.transform, transpose(mat3(map.transform)) * lookup.steps);
}

float mirrored(float x) {
    return 1.0 - abs(mod(x, 2.0) - 1.0);
}

// A sampler repeats and clamps by itself.
vec4 read_picture(MapKind kind, Lookup lookup) {
    float u = kind.wrap_u == MIRROR ? mirrored(lookup.at.x) : lookup.at.x;
    float v = kind.wrap_v == MIRROR ? mirrored(lookup.at.y) : lookup.at.y;
    return picture_texel(kind, vec2(u, 1.0 - v), mat2(lookup.steps));
}

#ifdef HAS_PATTERN
float wrapped(float x, int mode, float width) {
    float clear = min(0.5 * width + 1e-6, 0.5);  // of the edge, so that the next tile is not blended in
    return mode == REPEAT ? x : clamp(mode == MIRROR ? mirrored(x) : x, clear, 1.0 - clear);
}

float pattern_at(MapKind kind, vec3 at, vec3 widths) {
    if (kind.coordinates != MESH_POSITION) {
        at.xy = vec2(wrapped(at.x, kind.wrap_u, widths.x), wrapped(at.y, kind.wrap_v, widths.y));
    }
    return pattern(kind.source, at, widths);
}

// How much of the pattern one pixel spans, along each axis.
vec3 filter_widths(MapKind kind, Lookup lookup) {
    return kind.is_filtered ? max(abs(lookup.steps[0]), abs(lookup.steps[1])) : vec3(0.0);
}
#endif

vec4 read_map(Map map, Hit hit, Footprint footprint) {
    if (map.kind.source == NO_MAP) return vec4(1.0);
    Lookup lookup = lookup_on(map, hit, footprint);
#ifdef HAS_PATTERN
    if (map.kind.source != PICTURE) {
        float share = pattern_at(map.kind, lookup.at, filter_widths(map.kind, lookup));
        return vec4(mix(map.colors[0], map.colors[1], share), 1.0);
    }
#endif
    return read_picture(map.kind, lookup);
}
