// Wraps shadows/lookup.glsl.
#include "software/varyings.glsl"

#define atlas_texel v_atlas_texel

#ifdef PLACES_FROM_VERTICES
bool find_relayed_map(int i, out ShadowMap map, out vec4 place) {
    map = shadow_maps[i];
    map.tile = v_tiles[i];
    place = v_covered_places[i] + lift(i) * v_normals_on_maps[i];
    return is_within(place, vec2(0.0));
}
#define find_map find_relayed_map

mat2x3 relayed_pixel_steps(int i, ShadowMap map, vec4 place) {
    vec3 center = v_pixel_places[i].xyz / (light_types[i] == DIRECTIONAL ? 1.0 : v_pixel_places[i].w);
    return mat2x3(dFdx(center), dFdy(center)) * float(v_covered_places[i].xy == v_pixel_places[i].xy);
}
#define pixel_steps relayed_pixel_steps
#endif
