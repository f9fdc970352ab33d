// Shadow maps (Williams 1978): a point is lit if it is no deeper than what the light sees in its direction.
#include "lib/lights.glsl"
#include "shadows/atlas.glsl"
#include "raster/varyings.glsl"

uniform ivec2 maps_of_light[MAP_LIGHTS];  // the first, and one past the last; finest first
uniform sampler2DShadow shadow_atlas;
uniform sampler2D shadow_depths;  // the atlas again, without the comparison

// A smooth normal claims a curved surface above the triangle. Asking from up there keeps the triangles' own edges out
// of the shadow where the light grazes them (after Hanika 2021, "Hacking the Shadow Terminator").
// This is how far up, as a multiple of v_normal.
float lift(int i) {
#if defined(COARSE) || !defined(ONE_MAP_A_LIGHT)
    float bulge = max(v_side * (v_height - dot(v_position, v_normal)), 0.0);
    float grazing = 1.0 - smoothstep(0.35, 0.7, dot(v_side * unit(v_normal), arrival_at(i, v_position).L));
    return v_side * bulge * grazing * inversesqrt(max(dot(v_normal, v_normal), 1e-37));
#else
    return 0.0;
#endif
}

bool is_within(vec4 place, vec2 margin) {
    return place.w > 0.0 && all(lessThanEqual(abs(place.xy - 0.5 * place.w), (0.5 - margin) * place.w));
}

// The finest of the light's maps that holds the point, and the place on it. False if none does.
bool find_map(int i, out ShadowMap map, out vec4 place) {
#ifdef PLACES_FROM_VERTICES
    map = shadow_maps[i];
    map.tile = v_tiles[i];
    place = v_covered_places[i] + lift(i) * v_normals_on_maps[i];
    return is_within(place, vec2(0.0));
#else
    vec4 position = vec4(v_covered_position.xyz / v_covered_position.w + lift(i) * v_normal, 1.0);
#ifdef ONE_MAP_A_LIGHT
    map = shadow_maps[i];
    place = map.to_map * position;
    return is_within(place, vec2(0.0));
#else
    int index = maps_of_light[i].x, end = maps_of_light[i].y;
    bool found;
    do {
        map = shadow_maps[index];
        place = map.to_map * position;
        found = is_within(place, map.margin);
    } while (!found && ++index < end);
    if (!found) place = vec4(0.0, 0.0, 0.0, 1.0);
    return found;
#endif
#endif
}

vec2 in_atlas(ShadowMap map, vec2 place) {
#ifdef ONE_MAP_IN_ATLAS
    return vec2(min(place.x * map.tile.z, map.tile.z - 0.5) * v_atlas_texel.x, place.y);
#else
    return (map.tile.xy + clamp(place * map.tile.z, 0.5, map.tile.z - 0.5)) * v_atlas_texel;
#endif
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

float is_nearest_texel_lit(ShadowMap map, vec3 place) {
    return step(min(place.z, 1.0), textureLod(shadow_depths, in_atlas(map, place.xy), 0.0).r);
}

// Two of a pixel's four samples, as steps from its centre in map space. The other two lie opposite.
// They are zero where the triangle covers only part of the pixel.
mat2x3 sample_steps(int i, ShadowMap map, vec4 place) {
#ifdef PLACES_FROM_VERTICES
    vec3 center = v_pixel_places[i].xyz / (light_types[i] == DIRECTIONAL ? 1.0 : v_pixel_places[i].w);
    vec3 across = dFdx(center), down = dFdy(center);
    bool is_covered = v_covered_places[i].xy == v_pixel_places[i].xy;
#else
    vec3 across = on_map(map, place, dFdx(v_position)), down = on_map(map, place, dFdy(v_position));
    vec3 off_center = v_covered_position.xyz / v_covered_position.w - v_position;
    bool is_covered = length(off_center) < 0.1 * min(length(dFdx(v_position)), length(dFdy(v_position)));
#endif
    return mat2x3(3.0 * across - down, 3.0 * down + across) * (is_covered ? 0.125 : 0.0);
}

// Percentage-closer filtering (Reeves et al. 1987): four comparisons that make a tent three texels wide.
// Multisampling shades once a pixel, so there the four are also spread over the pixel, which smooths the edge.
// If texels are well under a pixel, that spread is all the filter that is needed.
float filtered(int i, ShadowMap map, vec4 place) {
#if defined(MULTISAMPLED) && defined(FINE_MAPS)
#define TAP is_nearest_texel_lit
    mat2x3 steps = sample_steps(i, map, place);
#else
#define TAP is_lit
    mat2x3 steps = mat2x3(0.5, 0.5, 0.0, 0.5, -0.5, 0.0) / map.tile.z;
#ifdef MULTISAMPLED
    mat2x3 spread = sample_steps(i, map, place);
    for (int k = 0; k < 2; k++) steps[k] += dot(steps[k], spread[k]) < 0.0 ? -spread[k] : spread[k];
#endif
#endif
    vec3 here = place.xyz / place.w;
    return 0.25 * (TAP(map, here + steps[0]) + TAP(map, here - steps[0]) + TAP(map, here + steps[1]) + TAP(map, here - steps[1]));
}

float sharp_visibility(int i) {
    ShadowMap map;
    vec4 place;
    bool found = find_map(i, map, place);
    float S = filtered(i, map, place);  // outside any branch, as it takes derivatives
    return found ? S : 1.0;
}
