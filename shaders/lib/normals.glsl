// The maps that bend the normal or turn the tangent frame.
#include "lib/maps.glsl"
#include "lib/tangent_frame.glsl"

uniform sampler2D normal_map_image, bump_map_image, direction_map_image;
uniform MapPlace normal_map_place, bump_map_place, direction_map_place;
uniform vec2 normal_scale;
uniform float bump_height;

// A direction in a map's own axes, along the mesh's u and v: a turned or flipped map takes its vectors with it.
vec2 along_mesh_uvs(vec2 vector, MapPlace place) {
    vec2 u = vec2(place.lookup[0].x, place.lookup[1].x), v = vec2(place.lookup[0].y, place.lookup[1].y);
    return vec2(dot(vector, u) / max(length(u), 1e-18), dot(vector, v) / max(length(v), 1e-18));
}

#ifdef BUMP_MAP
// The slope of the grey level along each axis of the lookup.
vec3 bump_slopes(MapKind kind, vec3 at) {
#ifdef HAS_PATTERN
    if (kind.source != PICTURE) {
        vec3 footprint = footprint_of(kind, at), slopes = vec3(0.0);
        // A fixed least step gives sharp edges a bevel that does not depend on the view.
        vec3 steps = max(0.5 * footprint, kind.source == CHECKER || kind.source == STRIPES ? 0.015 : 0.002);
        for (int axis = 0; axis < (kind.coordinates == MESH_POSITION ? 3 : 2); axis++) {
            vec3 offset = mat3(1.0)[axis] * steps;
            float rise = pattern_at(kind, at + offset, 2.0 * steps) - pattern_at(kind, at - offset, 2.0 * steps);
            slopes[axis] = rise / (2.0 * steps[axis]);
        }
        return slopes * grey_level(bump_map_place.colors[1] - bump_map_place.colors[0]);
    }
#endif
    vec2 slopes = read_picture(kind, bump_map_image, at.xy).xy;  // a bump map is uploaded as its slopes
    for (int axis = 0; axis < 2; axis++) {
        if (kind.wrap[axis] == MIRROR && mod(at[axis], 2.0) > 1.0) slopes[axis] *= -1.0;
        if (kind.wrap[axis] == CLAMP && abs(at[axis] - 0.5) > 0.501) slopes[axis] = 0.0;
    }
    return vec3(slopes, 0.0);
}

// Blinn 1978, as the gradient of height over the surface (Mikkelsen 2010). World space.
vec3 bump_gradient(vec3 N) {
    vec3 at = lookup_place(BUMP_MAP, bump_map_place);
    vec3 slopes = bump_height * v_stretch * bump_slopes(BUMP_MAP, at);
    vec3 across = cross(dFdy(v_position), N), down = cross(N, dFdx(v_position));
    float area = dot(dFdx(v_position), across);
    return area == 0.0 ? vec3(0.0) : (dot(slopes, dFdx(at)) * across + dot(slopes, dFdy(at)) * down) / area;
}
#endif

// World space, on the side being drawn.
vec3 shading_normal() {
    vec3 plain = unit(v_normal), N = plain;
#ifdef NORMAL_MAP
    vec3 mapped = read_map(NORMAL_MAP, normal_map_image, normal_map_place).xyz * 2.0 - 1.0;
    N = unit(tangent_frame(plain) * vec3(along_mesh_uvs(mapped.xy * normal_scale, normal_map_place), mapped.z));
#endif
#ifdef BUMP_MAP
    N = unit(N - dot(N, plain) * bump_gradient(plain));
#endif
    return v_side * N;
}

vec4 mapped_grain(vec3 N) {
#ifdef DIRECTION_MAP
    vec3 mapped = read_map(DIRECTION_MAP, direction_map_image, direction_map_place).xyz;
    return grain_at(N, vec3(along_mesh_uvs(mapped.xy * 2.0 - 1.0, direction_map_place) + vec2(1e-6, 0.0), mapped.z));
#else
    return grain_at(N, ALONG_U);
#endif
}
