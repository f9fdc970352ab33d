// Reading a map, be it a picture or a pattern. For each map that a material has, a name such as NORMAL_MAP is
// defined as its MapKind. That is a constant, so the compiler keeps only the branches which it takes.
#include "lib/patterns.glsl"
#include "raster/varyings.glsl"

const int REPEAT = 0, CLAMP = 1, MIRROR = 2;
const int UVS = 0, UVS2 = 1, MESH_POSITION = 2;

struct MapKind {
    int source;  // PICTURE, or a pattern
    int coordinates;
    ivec2 wrap;
    bool smoothed;
    bool moved;  // whether its lookup has a scale, rotation or offset
};

struct MapPlace {
    mat3x4 lookup;  // scale, rotation and offset
    mat2x3 colors;  // of a pattern
};

vec3 lookup_place(MapKind kind, MapPlace place) {
    vec3 coordinates = vec3(0.0);
#ifdef HAS_UVS
    if (kind.coordinates == UVS) coordinates.xy = v_uv;
#endif
#ifdef HAS_UVS2
    if (kind.coordinates == UVS2) coordinates.xy = v_uv2;
#endif
#ifdef HAS_SOLID_PATTERN
    if (kind.coordinates == MESH_POSITION) coordinates = v_mesh_position;
#endif
    return kind.moved ? vec4(coordinates, 1.0) * place.lookup : coordinates;
}

float wrapped(float x, int mode) {
    return mode == MIRROR ? 1.0 - abs(mod(x, 2.0) - 1.0) : mode == CLAMP ? clamp(x, 0.0, 1.0) : x;
}

vec2 wrapped(vec2 uv, ivec2 modes) {
    return vec2(wrapped(uv.x, modes.x), wrapped(uv.y, modes.y));
}

// Pictures are stored top row first, and v counts from the bottom.
vec4 read_picture(MapKind kind, sampler2D image, vec2 uv) {
    if (kind.wrap.x != MIRROR && kind.wrap.y != MIRROR) return texture(image, vec2(uv.x, 1.0 - uv.y));
    vec2 folded = wrapped(uv, kind.wrap);
    return textureGrad(image, vec2(folded.x, 1.0 - folded.y), dFdx(uv), dFdy(uv));
}

#ifdef HAS_PATTERN
float pattern_at(MapKind kind, vec3 place, vec3 footprint) {
    if (kind.coordinates != MESH_POSITION) {
        for (int axis = 0; axis < 2; axis++) {
            // Half a footprint clear of the edge, so that the next tile is not blended in.
            float clear = min(0.5 * footprint[axis] + 1e-6, 0.5);
            if (kind.wrap[axis] != REPEAT) place[axis] = clamp(wrapped(place[axis], kind.wrap[axis]), clear, 1.0 - clear);
        }
    }
    return pattern(kind.source, place, footprint);
}

// How much of the pattern one pixel spans, along each axis.
vec3 footprint_of(MapKind kind, vec3 place) {
    return kind.smoothed ? max(abs(dFdx(place)), abs(dFdy(place))) : vec3(0.0);
}
#endif

vec4 read_map(MapKind kind, sampler2D image, MapPlace place) {
    vec3 at = lookup_place(kind, place);
#ifdef HAS_PATTERN
    if (kind.source != PICTURE) {
        return vec4(mix(place.colors[0], place.colors[1], pattern_at(kind, at, footprint_of(kind, at))), 1.0);
    }
#endif
    return read_picture(kind, image, at.xy);
}
