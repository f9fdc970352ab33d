// The maps that bend the normal or turn the tangent frame.
#include "lib/material.glsl"
#include "lib/tangent_frame.glsl"

// A direction in a map's own axes, along the mesh's u and v: a turned or flipped map takes its vectors with it.
vec2 along_mesh_uvs(vec2 vector, Map map) {
    vec2 u = vec2(map.transform[0].x, map.transform[1].x), v = vec2(map.transform[0].y, map.transform[1].y);
    return vec2(dot(vector, u) / max(length(u), 1e-18), dot(vector, v) / max(length(v), 1e-18));
}

#ifdef BUMP_MAP
float wrapped_slope(float slope, float x, int mode) {
    if (mode == MIRROR && mod(x, 2.0) > 1.0) return -slope;
    return mode == CLAMP && abs(x - 0.5) > 0.501 ? 0.0 : slope;
}

// The slope of the luminance along each axis of the lookup.
vec3 bump_slopes(Map map, Lookup lookup) {
    MapKind kind = map.kind;
    vec3 at = lookup.at;
#ifdef HAS_PATTERN
    if (kind.source != PICTURE) {
        // A fixed least step gives sharp edges a bevel that does not depend on the view.
        float least = kind.source == CHECKER || kind.source == STRIPES ? 0.015 : 0.002;
        vec3 steps = max(0.5 * filter_widths(kind, lookup), least), slopes = vec3(0.0);
        for (int axis = 0; axis < (kind.coordinates == MESH_POSITION ? 3 : 2); axis++) {
            vec3 offset = mat3(1.0)[axis] * steps;
            float rise = pattern_at(kind, at + offset, 2.0 * steps) - pattern_at(kind, at - offset, 2.0 * steps);
            slopes[axis] = rise / (2.0 * steps[axis]);
        }
        return slopes * luminance(map.colors[1] - map.colors[0]);
    }
#endif
    vec2 slopes = read_picture(kind, lookup).xy;  // a bump map is uploaded as its slopes
    return vec3(wrapped_slope(slopes.x, at.x, kind.wrap_u), wrapped_slope(slopes.y, at.y, kind.wrap_v), 0.0);
}

// Blinn 1978, as the gradient of height over the surface (Mikkelsen 2010). World space.
vec3 bump_gradient(Hit hit, Material material, Footprint footprint) {
    Lookup lookup = lookup_on(material.bump_map, hit, footprint);
    vec2 rises = material.bump_height * hit.stretch * bump_slopes(material.bump_map, lookup) * lookup.steps;
    vec3 N = unit(hit.normal), across = cross(footprint.position[1], N), down = cross(N, footprint.position[0]);
    float area = dot(footprint.position[0], across);
    return area == 0.0 ? vec3(0.0) : (rises.x * across + rises.y * down) / area;
}
#endif

vec3 normal_from(Map map, vec2 scale, Hit hit, Footprint footprint) {
    if (map.kind.source == NO_MAP) return unit(hit.normal);
    vec3 mapped = read_map(map, hit, footprint).xyz * 2.0 - 1.0;
    return unit(tangent_frame(hit) * vec3(along_mesh_uvs(mapped.xy * scale, map), mapped.z));
}

// World space, on the side that is seen.
vec3 shading_normal(Hit hit, Material material, Footprint footprint) {
    vec3 N = unit(hit.normal);
#ifdef NORMAL_MAP
    N = normal_from(material.normal_map, material.normal_scale, hit, footprint);
#endif
#ifdef BUMP_MAP
    if (material.bump_map.kind.source != NO_MAP) {
        N = unit(N - dot(N, unit(hit.normal)) * bump_gradient(hit, material, footprint));
    }
#endif
    return hit.side * N;
}

Point mapped_point(Hit hit, Material material, Footprint footprint, vec3 V) {
    vec3 N = shading_normal(hit, material, footprint), direction = ALONG_U;
#ifdef DIRECTION_MAP
    if (material.direction_map.kind.source != NO_MAP) {
        direction = read_map(material.direction_map, hit, footprint).xyz;
        direction.xy = along_mesh_uvs(direction.xy * 2.0 - 1.0, material.direction_map) + vec2(1e-6, 0.0);
    }
#endif
    vec3 coat_N = unit(hit.normal);
#ifdef COATING_MAPS
    vec2 scale = vec2(material.unmapped.coatings.clearcoat_normal_scale);
    coat_N = normal_from(material.coating_maps[CLEARCOAT_NORMAL_MAP], scale, hit, footprint);
#endif
    return Point(hit.position, N, V, anisotropy_at(hit, material.unmapped, N, direction), hit.side * coat_N);
}
