// Where the shadow maps are. All are tiles of one atlas, and a light may have several: the faces of a cube, and finer
// cascades. "Map space" runs from 0 to 1 across one map, and in depth.
#include "lib/math.glsl"

#ifdef SHADOW_MAPS
struct ShadowMap {
    mat4 to_map;            // from world space
    vec3 tile;              // its corner and its side in the atlas, in texels
    float nearest_blocker;  // map space
    vec2 margin;            // map space: a border that only filters reach into
    vec2 spread;            // map space: the penumbra's radius for each unit of depth behind the blocker
    vec4 window;            // the corner and size of the map's plane at distance 1 from a lamp
    float leeway;           // how far outside the light's cone, as a ratio, the search for blockers may look
};

layout(std140) uniform ShadowBlock { ShadowMap shadow_maps[SHADOW_MAPS]; };

// With multisampling a pixel's centre may lie outside its triangle, behind the next wall, so shadows are looked up at
// a `centroid`, which is always covered. It is homogeneous, as llvmpipe divides it by the w of the pixel's centre.
#ifndef PLACES_FROM_VERTICES
centroid VARYING vec4 v_covered_position;
#else
// On llvmpipe, with a few lights that have one map each, the vertex shader does the projecting.
centroid VARYING vec4 v_covered_places[SHADOW_MAPS];
VARYING vec4 v_pixel_places[SHADOW_MAPS], v_normals_on_maps[SHADOW_MAPS];
flat VARYING vec3 v_tiles[SHADOW_MAPS];
#endif
flat VARYING vec2 v_atlas_texel;

#ifdef VERTEX_SHADER
uniform vec2 atlas_texel;

// `not_constant` is any positive number that the compiler cannot fold away.
void place_on_maps(vec3 position, vec3 normal, float not_constant) {
    v_atlas_texel = atlas_texel;
#ifndef PLACES_FROM_VERTICES
    v_covered_position = vec4(position, 1.0) * not_constant;
#else
    for (int i = 0; i < SHADOW_MAPS; i++) {
        v_covered_places[i] = v_pixel_places[i] = shadow_maps[i].to_map * vec4(position, 1.0);
        v_normals_on_maps[i] = shadow_maps[i].to_map * vec4(normal, 0.0);
        v_tiles[i] = shadow_maps[i].tile;
    }
#endif
}
#endif
#endif
