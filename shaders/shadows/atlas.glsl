// Where the shadow maps are. All are tiles of one atlas, and a light may have several: the faces of a cube, and finer
// cascades. "Map space" runs from 0 to 1 across one map, and in depth.
#include "raster/varyings.glsl"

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
uniform vec2 atlas_texel;

// Under MSAA a pixel's centre may lie outside its triangle, behind the next wall, so shadows are looked up at
// a `centroid`, which is always covered. It is homogeneous, as llvmpipe divides it by the w of the pixel's centre.
centroid VARYING vec4 v_covered_position;

#ifdef SMEARED
VARYING vec3 v_box_position;  // from -1 to 1 across the mesh's bounding box
flat VARYING mat3 v_to_box;   // from world space
#endif
#endif
