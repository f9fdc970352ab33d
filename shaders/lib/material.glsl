// A material, and the surface that it makes at a hit.
#include "lib/color.glsl"
#include "lib/maps.glsl"
#include "lib/surface.glsl"

// It has only the maps that some material of the program has.
struct Material {
    Surface unmapped;
    vec2 normal_scale;
    float bump_height, occlusion_strength;
#ifdef TEXTURE
    Map color_map;
#endif
#ifdef AMBIENT_MAP
    Map ambient_map;
#endif
#ifdef SPECULAR_MAP
    Map specular_map;
#endif
#ifdef SHININESS_MAP
    Map shininess_map;
#endif
#ifdef EMISSION_MAP
    Map emission_map;
#endif
#ifdef OPACITY_MAP
    Map opacity_map;
#endif
#ifdef METALLIC_ROUGHNESS_MAP
    Map metallic_roughness_map;
#endif
#ifdef OCCLUSION_MAP
    Map occlusion_map;
#endif
#ifdef TRANSMISSION_MAP
    Map transmission_map;
#endif
#ifdef NORMAL_MAP
    Map normal_map;
#endif
#ifdef BUMP_MAP
    Map bump_map;
#endif
#ifdef DIRECTION_MAP
    Map direction_map;
#endif
#ifdef COATING_MAPS
    Map coating_maps[9];
#endif
};

#ifdef COATING_MAPS
Coatings mapped_coatings(Coatings on, Map maps[9], Hit hit, Footprint footprint) {
    on.specular_strength *= read_map(maps[SPECULAR_STRENGTH_MAP], hit, footprint).a;
    on.specular_color *= read_map(maps[SPECULAR_COLOR_MAP], hit, footprint).rgb;
    on.iridescence *= read_map(maps[IRIDESCENCE_MAP], hit, footprint).r;
    on.film_thickness = mix(on.thinnest_film, on.film_thickness, read_map(maps[FILM_THICKNESS_MAP], hit, footprint).g);
    on.sheen *= read_map(maps[SHEEN_MAP], hit, footprint).rgb;
    on.sheen_roughness *= read_map(maps[SHEEN_ROUGHNESS_MAP], hit, footprint).a;
    on.clearcoat *= read_map(maps[CLEARCOAT_MAP], hit, footprint).r;
    on.clearcoat_roughness *= read_map(maps[CLEARCOAT_ROUGHNESS_MAP], hit, footprint).g;
    return on;
}
#endif

Surface surface_at(Hit hit, Material material, Footprint footprint) {
    Surface surface = material.unmapped;
    vec4 color = hit.color;
#ifdef TEXTURE
    color *= read_map(material.color_map, hit, footprint);
#endif
    surface.T = surface.ambient_T = color.rgb;
    surface.alpha *= color.a;
#ifdef AMBIENT_MAP
    if (material.ambient_map.kind.source != NO_MAP) {
        surface.ambient_T = hit.color.rgb * read_map(material.ambient_map, hit, footprint).rgb;
    }
#endif
#ifdef SPECULAR_MAP
    surface.ks *= read_map(material.specular_map, hit, footprint).rgb;
#endif
    if (surface.specular_is_f0) surface.kd *= 1.0 - max(surface.ks.r, max(surface.ks.g, surface.ks.b));
#ifdef SHININESS_MAP
    surface.shininess *= luminance(read_map(material.shininess_map, hit, footprint).rgb);
#endif
#ifdef EMISSION_MAP
    surface.ke *= read_map(material.emission_map, hit, footprint).rgb;
#endif
#ifdef OPACITY_MAP
    surface.alpha *= luminance(read_map(material.opacity_map, hit, footprint).rgb);
#endif
#ifdef METALLIC_ROUGHNESS_MAP
    vec4 mapped = read_map(material.metallic_roughness_map, hit, footprint);
    surface.roughness *= mapped.g;
    surface.metallic *= mapped.b;
#endif
#ifdef OCCLUSION_MAP
    surface.occlusion = mix(1.0, read_map(material.occlusion_map, hit, footprint).r, material.occlusion_strength);
#endif
#ifdef TRANSMISSION_MAP
    surface.transmission *= read_map(material.transmission_map, hit, footprint).r;
#endif
#ifdef COATING_MAPS
    surface.coatings = mapped_coatings(surface.coatings, material.coating_maps, hit, footprint);
#endif
    return surface;
}
