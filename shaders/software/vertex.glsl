// Wraps raster/vertex.glsl.
#include "lib/scene_lights.glsl"
#include "software/varyings.glsl"

void place_vertex_and_relay() {
    place_vertex();
#ifdef LIGHTS
    v_global_ambient = global_ambient;
#endif
#ifdef RELAYS_LIGHTS
    for (int i = 0; i < RELAYED_LIGHTS; i++) {
        Light light = scene_light(i);
        v_lights[i] = mat3(light.position, light.attenuation, light.Ld);
    }
#endif
#ifdef SHADOW_MAPS
    v_atlas_texel = atlas_texel;
#endif
#ifdef PLACES_FROM_VERTICES
    for (int i = 0; i < SHADOW_MAPS; i++) {
        v_covered_places[i] = v_pixel_places[i] = shadow_maps[i].to_map * vec4(v_position, 1.0);
        v_normals_on_maps[i] = shadow_maps[i].to_map * vec4(v_normal, 0.0);
        v_tiles[i] = shadow_maps[i].tile;
    }
#endif
}
#define place_vertex place_vertex_and_relay
