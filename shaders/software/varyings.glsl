// llvmpipe pays for every uniform that a pixel reads, and next to nothing for a flat varying. So the vertex shader
// relays the numbers that are read most.
#include "raster/varyings.glsl"

#ifdef LIGHTS
flat VARYING vec3 v_global_ambient;
#if RELAYED_LIGHTS > 0 && defined(PHONG_SHADING)
#define RELAYS_LIGHTS
flat VARYING mat3 v_lights[RELAYED_LIGHTS];  // position, attenuation and Ld
#endif
#endif

#ifdef SHADOW_MAPS
flat VARYING vec2 v_atlas_texel;
#endif

// With a few lights that have one shadow map each, it does the projecting too.
#ifdef PLACES_FROM_VERTICES
centroid VARYING vec4 v_covered_places[SHADOW_MAPS];
VARYING vec4 v_pixel_places[SHADOW_MAPS], v_normals_on_maps[SHADOW_MAPS];
flat VARYING vec3 v_tiles[SHADOW_MAPS];
#endif
