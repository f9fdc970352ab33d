// Shadow maps (Williams 1978). All are tiles of one atlas, and a light may have several: the faces of a cube, and
// finer cascades. "Map space" runs from 0 to 1 across one map, and in depth.
#include "lib/lights.glsl"
#include "lib/varyings.glsl"

struct ShadowMap {
    mat4 to_map;            // from world space
    vec3 tile;              // its corner and its side in the atlas, in texels
    float nearest_blocker;  // map space
    vec2 margin;            // map space: a border that only filters reach into
    vec2 spread;            // map space: the penumbra's radius for each unit of depth behind the blocker
    vec4 window;            // the corner and size of the map's plane at distance 1 from a lamp
};

layout(std140) uniform ShadowBlock { ShadowMap shadow_maps[SHADOW_MAPS]; };
uniform ivec2 maps_of_light[MAP_LIGHTS];  // the first, and one past the last; finest first
uniform sampler2DShadow shadow_atlas;

// A smooth normal claims a curved surface above the triangle. Asking from up there keeps the triangles' own edges out
// of the shadow where the light grazes them (after Hanika 2021, "Hacking the Shadow Terminator").
vec3 shadow_point(int i) {
    vec3 N = side * unit(v_normal);
    float bulge = max(side * (v_height - dot(v_position, v_normal)), 0.0);
    float grazing = 1.0 - smoothstep(0.35, 0.7, dot(N, arrival_at(i, v_position).L));
    return v_position + N * bulge * grazing;
}

bool is_on_map(ShadowMap map, vec4 place) {
    return place.w > 0.0 && all(lessThanEqual(abs(place.xy - 0.5 * place.w), (0.5 - map.margin) * place.w));
}

// The finest of the light's maps that holds the point, and the place on it. False if none does.
bool find_map(int i, vec3 position, out ShadowMap map, out vec4 place) {
#ifdef ONE_MAP_A_LIGHT
    map = shadow_maps[i];
    place = map.to_map * vec4(position, 1.0);
    return is_on_map(map, place);
#else
    map = shadow_maps[0];
    place = vec4(0.0, 0.0, 0.0, 1.0);
    bool found = false;
    for (int index = maps_of_light[i].y - 1; index >= maps_of_light[i].x; index--) {
        vec4 candidate = shadow_maps[index].to_map * vec4(position, 1.0);
        if (is_on_map(shadow_maps[index], candidate)) {
            map = shadow_maps[index];
            place = candidate;
            found = true;
        }
    }
    return found;
#endif
}

vec2 in_atlas(ShadowMap map, vec2 place) {
    return (map.tile.xy + clamp(place * map.tile.z, 0.5, map.tile.z - 0.5)) / vec2(textureSize(shadow_atlas, 0));
}

// The driver compares the four nearest texels, and blends the results.
float is_lit(ShadowMap map, vec3 place) {
    return textureLod(shadow_atlas, vec3(in_atlas(map, place.xy), min(place.z, 1.0)), 0.0);
}

// How far a small step in world space moves a place on the map.
vec3 on_map(ShadowMap map, vec4 place, vec3 world_step) {
    vec4 moved = map.to_map * vec4(world_step, 0.0);
    return (moved.xyz - place.xyz / place.w * moved.w) / place.w;
}

// Percentage-closer filtering (Reeves et al. 1987): four of those comparisons make a tent three texels wide.
// Multisampling shades once a pixel, so there the four are also spread over the pixel, which smooths the edge.
float filtered(ShadowMap map, vec4 place) {
    vec3 first = vec3(0.5, 0.5, 0.0) / map.tile.z, second = vec3(0.5, -0.5, 0.0) / map.tile.z;
#ifdef MULTISAMPLED
    vec3 across = on_map(map, place, dFdx(v_position)), down = on_map(map, place, dFdy(v_position));
    vec3 one = 0.375 * across + 0.125 * down, other = 0.375 * down - 0.125 * across;
    first += dot(first, one) < 0.0 ? -one : one;
    second += dot(second, other) < 0.0 ? -other : other;
#endif
    vec3 here = place.xyz / place.w;
    return 0.25 * (is_lit(map, here + first) + is_lit(map, here - first) + is_lit(map, here + second) + is_lit(map, here - second));
}

float sharp_visibility(int i) {
    ShadowMap map;
    vec4 place;
    bool found = find_map(i, shadow_point(i), map, place);
    float S = filtered(map, place);  // outside any branch, as it takes derivatives
    return found ? S : 1.0;
}
