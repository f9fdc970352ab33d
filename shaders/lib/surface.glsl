// The material at this pixel, with its maps applied.
#include "lib/maps.glsl"
#include "lib/material.glsl"
#include "raster/probe.glsl"

struct Surface {
    Material material;
    vec3 T;          // the texture times the vertex colour
    vec3 ambient_T;  // the same, unless there is an ambient map
    float occlusion, alpha;
};

uniform sampler2D texture_image, ambient_map_image, specular_map_image, shininess_map_image, emission_map_image,
    opacity_map_image, metallic_roughness_map_image, occlusion_map_image;
uniform MapPlace texture_place, ambient_map_place, specular_map_place, shininess_map_place, emission_map_place,
    opacity_map_place, metallic_roughness_map_place, occlusion_map_place;
uniform float occlusion_strength;

Surface surface_here() {
    Material material = plain_material();
    vec4 vertex_color = vec4(1.0), texel = vec4(1.0);
    float occlusion = 1.0;
#ifdef HAS_COLORS
    vertex_color = clamp(v_color, 0.0, 1.0);  // multisampling can shade just outside the triangle
#endif
#ifdef TEXTURE
    texel = read_map(TEXTURE, texture_image, texture_place);
#endif
    vec3 ambient_texel = texel.rgb;
#ifdef AMBIENT_MAP
    ambient_texel = read_map(AMBIENT_MAP, ambient_map_image, ambient_map_place).rgb;
#endif
#ifdef SPECULAR_MAP
    material.ks *= read_map(SPECULAR_MAP, specular_map_image, specular_map_place).rgb;
#endif
#ifdef SHININESS_MAP
    material.shininess *= grey_level(read_map(SHININESS_MAP, shininess_map_image, shininess_map_place).rgb);
#endif
#ifdef EMISSION_MAP
    material.ke *= read_map(EMISSION_MAP, emission_map_image, emission_map_place).rgb;
#endif
#ifdef OPACITY_MAP
    material.opacity *= grey_level(read_map(OPACITY_MAP, opacity_map_image, opacity_map_place).rgb);
#endif
#ifdef METALLIC_ROUGHNESS_MAP
    vec4 mapped = read_map(METALLIC_ROUGHNESS_MAP, metallic_roughness_map_image, metallic_roughness_map_place);
    material.roughness *= mapped.g;
    material.metallic *= mapped.b;
#endif
#ifdef OCCLUSION_MAP
    occlusion = mix(1.0, read_map(OCCLUSION_MAP, occlusion_map_image, occlusion_map_place).r, occlusion_strength);
#endif
    float alpha = material.opacity * texel.a * vertex_color.a;
    note(POSITION, v_position);
    note(TO_EYE, towards_eye(v_position));
#ifdef HAS_UVS
    note(UV, vec3(v_uv, 0.0));
#endif
    note(TEXTURE_COLOR, texel.rgb * vertex_color.rgb);
    note(EMISSION_TERM, material.ke);
    return Surface(material, texel.rgb * vertex_color.rgb, ambient_texel * vertex_color.rgb, occlusion, alpha);
}
