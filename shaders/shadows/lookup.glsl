// Where on a light's shadow maps this pixel lies.
#include "lib/scene_lights.glsl"
#include "shadows/atlas.glsl"

#ifdef SHADOW_MAPS
uniform ivec2 maps_of_light[MAP_LIGHTS];  // the first, and one past the last; finest first

// A smooth normal claims a curved surface above the triangle. Asking from up there keeps the triangles' own edges out
// of the shadow where the light grazes them (after Hanika 2021, "Hacking the Shadow Terminator").
// This is how far up, as a multiple of v_normal.
float lift(int i) {
#if (defined(COARSE) || !defined(ONE_MAP_A_LIGHT)) && !defined(SMEARED)
    float bulge = max(v_side * (v_height - dot(v_position, v_normal)), 0.0);
    float NoL = dot(v_side * unit(v_normal), arrival_at(scene_light(i), v_position).L);
    float grazing = 1.0 - smoothstep(0.35, 0.7, NoL);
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
}

// How far a small step in world space moves a place on the map.
vec3 on_map(ShadowMap map, vec4 place, vec3 world_step) {
    vec4 moved = map.to_map * vec4(world_step, 0.0);
    return (moved.xyz - place.xyz / place.w * moved.w) / place.w;
}

// The steps in map space to the next pixel across and down. They are 0 where the triangle covers part of the pixel.
mat2x3 pixel_steps(int i, ShadowMap map, vec4 place) {
    vec3 off_center = v_covered_position.xyz / v_covered_position.w - v_position;
    bool is_covered = length(off_center) < 0.1 * min(length(dFdx(v_position)), length(dFdy(v_position)));
    return mat2x3(on_map(map, place, dFdx(v_position)), on_map(map, place, dFdy(v_position))) * float(is_covered);
}
#endif
