// Where the shadow maps are. All are tiles of one atlas, and a light may have several: the faces of a cube, and finer
// cascades. "Map space" runs from 0 to 1 across one map, and in depth.
#include "lib/common.glsl"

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

// With a few lights that have one map each, the vertex shader can do the projecting, unless the mesh is
// so coarse that each pixel must ask from its own shadow_point(). With multisampling a pixel's centre may lie
// outside its triangle, behind the next wall, so shadows are looked up at a `centroid`, which is always covered.
#if defined(ONE_MAP_A_LIGHT) && SHADOW_MAPS <= 4 && defined(RECEIVES_SHADOW) && !defined(COARSE)
#define PLACES_FROM_VERTICES
centroid VARYING vec4 v_shadow_places[SHADOW_MAPS];
VARYING vec4 v_pixel_places[SHADOW_MAPS];
#else
centroid VARYING vec4 v_covered_position;  // homogeneous: llvmpipe divides a centroid by the w of the pixel's centre
#endif
#endif
