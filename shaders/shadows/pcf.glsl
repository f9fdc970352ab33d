// Shadow maps (Williams 1978): a point is lit if it is no deeper than what the light sees in its direction.
#include "shadows/lookup.glsl"
#include "shadows/smeared.glsl"
#include "shadows/walls.glsl"

#ifdef SHADOW_MAPS
uniform sampler2DShadow shadow_atlas;
uniform sampler2D shadow_depths;  // the atlas again, without the comparison

vec2 in_atlas(ShadowMap map, vec2 place) {
#ifdef ONE_MAP_IN_ATLAS
    return vec2(min(place.x * map.tile.z, map.tile.z - 0.5) * atlas_texel.x, place.y);
#else
    return (map.tile.xy + clamp(place * map.tile.z, 0.5, map.tile.z - 0.5)) * atlas_texel;
#endif
}

// The driver compares the four nearest texels, and blends the results.
float is_lit(ShadowMap map, vec3 place) {
    return textureLod(shadow_atlas, vec3(in_atlas(map, place.xy), min(place.z, 1.0)), 0.0);
}

float is_nearest_texel_lit(ShadowMap map, vec3 place) {
    return step(min(place.z, 1.0), textureLod(shadow_depths, in_atlas(map, place.xy), 0.0).r);
}

// Two of a pixel's four samples, as steps from its centre in map space. The other two lie opposite.
mat2x3 sample_steps(int i, ShadowMap map, vec4 place) {
    return pixel_steps(i, map, place) * mat2(0.375, -0.125, 0.125, 0.375);
}

// The steps cut down to whole pairs of texels, on the same plane. Taps that far apart see a stipple in the same phase.
mat2x3 in_pairs_of_texels(ShadowMap map, mat2x3 steps) {
    vec3 normal = cross(steps[0] * map.tile.z, steps[1] * map.tile.z);
    vec2 slope = normal.z == 0.0 ? vec2(0.0) : -normal.xy / normal.z;
    for (int k = 0; k < 2; k++) {
        vec2 across = trunc(0.5 * map.tile.z * steps[k].xy) * 2.0 / map.tile.z;
        steps[k] = vec3(across, dot(slope, across));
    }
    return steps;
}

// Percentage-closer filtering (PCF; Reeves et al. 1987): four comparisons that make a tent three texels wide.
// MSAA shades once a pixel, so there the four are also spread over the pixel, which smooths the edge.
// If texels are well under a pixel, that spread is all the filter that is needed.
float pcf(int i, ShadowMap map, vec4 place) {
#if defined(MULTISAMPLED) && defined(FINE_MAPS)
#define TAP is_nearest_texel_lit
    mat2x3 steps = sample_steps(i, map, place);
#else
#define TAP is_lit
    mat2x3 steps = mat2x3(0.5, 0.5, 0.0, 0.5, -0.5, 0.0) / map.tile.z;
#ifdef MULTISAMPLED
    mat2x3 spread = sample_steps(i, map, place);
#ifdef STIPPLED_MAPS
    spread = in_pairs_of_texels(map, spread);
#endif
    for (int k = 0; k < 2; k++) steps[k] += dot(steps[k], spread[k]) < 0.0 ? -spread[k] : spread[k];
#endif
#endif
    vec3 here = place.xyz / place.w;
    // A tap beyond the border would read the border's depth, and take a sloping floor for its own blocker.
    steps *= float(all(lessThan(abs(here.xy - 0.5) + max(abs(steps[0].xy), abs(steps[1].xy)), vec2(0.5))));
    return 0.25 * (TAP(map, here + steps[0]) + TAP(map, here - steps[0]) + TAP(map, here + steps[1]) + TAP(map, here - steps[1]));
}

// S for a light of no size, and where on which map it was looked up. False if on none.
bool look_up(int i, out ShadowMap map, out vec4 place, out float S) {
    bool found = find_map(i, map, place);
    vec3 L = arrival_at(scene_light(i), v_position).L;
#ifdef SMEARED
    place += map.to_map * vec4(step_past_own_body(scene_light(i), L), 0.0);
#endif
    S = pcf(i, map, place);  // outside any branch, as it takes derivatives
#ifdef WALLS
    vec4 clear = place + map.to_map * vec4(step_from_walls(L, map, place), 0.0);
    float S_clear = pcf(i, map, clear);
    if (S_clear < S || S_clear == 0.0) place = clear;
    S = min(S, S_clear);  // a leak only ever adds light
#endif
    return found;
}

float sharp_visibility(int i) {
    ShadowMap map;
    vec4 place;
    float S;
    return look_up(i, map, place, S) ? S : 1.0;
}
#endif
