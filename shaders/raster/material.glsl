// The material being drawn, with its maps.
#include "lib/material.glsl"
#include "raster/hit.glsl"
#include "raster/surface.glsl"

uniform vec2 normal_scale;
uniform float bump_height, occlusion_strength;

#ifdef MAPS
uniform mat3x4 map_transforms[MAPS];
uniform mat2x3 map_colors[MAPS];

Map drawn_map(MapKind kind) {
    return Map(kind, map_transforms[kind.number], map_colors[kind.number]);
}
#endif

#ifdef PICTURES
uniform sampler2D pictures[PICTURES];

// The driver finds the same steps by itself, and sooner, but not across the fold of a mirrored map.
vec4 filtered_texel(sampler2D picture, MapKind kind, vec2 st, mat2 steps) {
    bool folds = kind.wrap_u == MIRROR || kind.wrap_v == MIRROR;
    return folds ? textureGrad(picture, st, steps[0], steps[1]) : texture(picture, st);
}
#endif

vec4 picture_texel(MapKind kind, vec2 st, mat2 steps) {
#ifdef PICTURES
    FOR_EACH_PICTURE(if (i == kind.number) return filtered_texel(pictures[i], kind, st, steps));
#endif
    return vec4(1.0);
}

Material drawn_material() {
    Material material;
    material.unmapped = drawn_surface();
#ifdef TEXTURE
    material.color_map = drawn_map(MapKind(TEXTURE));
#endif
#ifdef AMBIENT_MAP
    material.ambient_map = drawn_map(MapKind(AMBIENT_MAP));
#endif
#ifdef SPECULAR_MAP
    material.specular_map = drawn_map(MapKind(SPECULAR_MAP));
#endif
#ifdef SHININESS_MAP
    material.shininess_map = drawn_map(MapKind(SHININESS_MAP));
#endif
#ifdef EMISSION_MAP
    material.emission_map = drawn_map(MapKind(EMISSION_MAP));
#endif
#ifdef OPACITY_MAP
    material.opacity_map = drawn_map(MapKind(OPACITY_MAP));
#endif
#ifdef METALLIC_ROUGHNESS_MAP
    material.metallic_roughness_map = drawn_map(MapKind(METALLIC_ROUGHNESS_MAP));
#endif
#ifdef OCCLUSION_MAP
    material.occlusion_map = drawn_map(MapKind(OCCLUSION_MAP));
    material.occlusion_strength = occlusion_strength;
#endif
#ifdef TRANSMISSION_MAP
    material.transmission_map = drawn_map(MapKind(TRANSMISSION_MAP));
#endif
#ifdef NORMAL_MAP
    material.normal_map = drawn_map(MapKind(NORMAL_MAP));
    material.normal_scale = normal_scale;
#endif
#ifdef BUMP_MAP
    material.bump_map = drawn_map(MapKind(BUMP_MAP));
    material.bump_height = bump_height;
#endif
#ifdef DIRECTION_MAP
    material.direction_map = drawn_map(MapKind(DIRECTION_MAP));
#endif
#ifdef COATING_MAPS
    const MapKind kinds[9] = MapKind[](COATING_MAPS);
#define DRAWN_MAP(number) drawn_map(kinds[number])
    material.coating_maps = EACH_COATING_MAP(DRAWN_MAP);
#endif
    return material;
}

// For shaders that need nothing else of the hit.
Surface pixel_surface() {
    Hit hit = drawn_hit();
    return surface_at(hit, drawn_material(), pixel_footprint(hit));
}
