// The material of a hit, from its record; see `drawlist/trace/materials.py`.
#include "lib/normals.glsl"
#include "trace/hit.glsl"
#include "trace/pictures.glsl"

const int PER_PIXEL = 0, PER_TRIANGLE = 1, PER_VERTEX = 2, NOT_LIT = 3, TEXTURE_ALONE = 4;

int shading_of(RayHit at) {
    return ints(world_table, at.material).y;
}

Map stored_map(int address) {
    ivec4 a = ints(world_table, address), b = ints(world_table, address + 1);
    mat2x3 colors = mat2x3(floats(world_table, address + 5).rgb, floats(world_table, address + 6).rgb);
    return Map(MapKind(a.x, a.y, a.z, b.x, b.y, b.z != 0, true), three_floats(world_table, address + 2), colors);
}

Surface stored_surface(RayHit at) {
    mat3x4 row = three_floats(world_table, at.instance + ROW);
    Surface surface = plain_surface(mat4(row[0], row[1], row[2], floats(world_table, at.instance + ROW + 3)));
    ivec4 words = ints(world_table, at.material);
    vec4 numbers = floats(world_table, at.material + 1);
#ifdef REFLECTANCE
    surface.reflectance = REFLECTANCE;
#else
    surface.reflectance = words.x;
#endif
#ifdef SPECULAR_IS_F0
    surface.specular_is_f0 = has(words.z, IS_F0);
#endif
#ifdef MIRRORS
    surface.reflectivity = numbers.x;
#endif
#ifdef GLASS
    surface.transmission = numbers.y;
    surface.is_thin = has(words.z, IS_THIN);
#endif
#ifdef HAS_IOR
    surface.ior = numbers.z;
#endif
#ifdef ABSORBS
    surface.absorption = floats(world_table, at.material + 2).rgb;
#endif
#ifdef ANISOTROPIC
    surface.is_anisotropic = has(words.z, IS_ANISOTROPIC);
    surface.anisotropy = floats(world_table, at.material + 3).xy;
#endif
#ifdef COATED
    mat3x4 rows = three_floats(world_table, at.material + 7);
    surface.coatings = coatings_from(mat4(rows[0], rows[1], rows[2], floats(world_table, at.material + 10)));
#endif
    return surface;
}

Material material_of(RayHit at) {
    Material material;
    material.unmapped = stored_surface(at);
    material.normal_scale = floats(world_table, at.material + 3).zw;
    material.bump_height = floats(world_table, at.material + 4).x;
    material.occlusion_strength = floats(world_table, at.material + 4).y;
#ifdef TEXTURE
    material.color_map = stored_map(at.material + TEXTURE);
#endif
#ifdef AMBIENT_MAP
    material.ambient_map = stored_map(at.material + AMBIENT_MAP);
#endif
#ifdef SPECULAR_MAP
    material.specular_map = stored_map(at.material + SPECULAR_MAP);
#endif
#ifdef SHININESS_MAP
    material.shininess_map = stored_map(at.material + SHININESS_MAP);
#endif
#ifdef EMISSION_MAP
    material.emission_map = stored_map(at.material + EMISSION_MAP);
#endif
#ifdef OPACITY_MAP
    material.opacity_map = stored_map(at.material + OPACITY_MAP);
#endif
#ifdef METALLIC_ROUGHNESS_MAP
    material.metallic_roughness_map = stored_map(at.material + METALLIC_ROUGHNESS_MAP);
#endif
#ifdef OCCLUSION_MAP
    material.occlusion_map = stored_map(at.material + OCCLUSION_MAP);
#endif
#ifdef TRANSMISSION_MAP
    material.transmission_map = stored_map(at.material + TRANSMISSION_MAP);
#endif
#ifdef NORMAL_MAP
    material.normal_map = stored_map(at.material + NORMAL_MAP);
#endif
#ifdef BUMP_MAP
    material.bump_map = stored_map(at.material + BUMP_MAP);
#endif
#ifdef DIRECTION_MAP
    material.direction_map = stored_map(at.material + DIRECTION_MAP);
#endif
#ifdef COATING_MAPS
    const int places[9] = int[](COATING_MAPS);
#define STORED_MAP(number) (places[number] < 0 ? Map(ABSENT, mat3x4(0.0), mat2x3(0.0)) : stored_map(at.material + places[number]))
    material.coating_maps = EACH_COATING_MAP(STORED_MAP);
#endif
    return material;
}

// Its alpha is the share of rays that stop here: 0 or 1 on a cut-out.
Surface surface_of(RayHit at) {
    Surface surface = surface_at(at.hit, material_of(at), at.footprint);
#ifdef SEE_THROUGH
    float cutoff = floats(world_table, at.material + 1).w;
    surface.alpha = has(at.flags, IS_OPAQUE) ? 1.0 : cutoff < 0.0 ? min(surface.alpha, 1.0) : step(cutoff, surface.alpha);
#else
    surface.alpha = 1.0;
#endif
#ifdef UNLIT
    // What takes no light shows its colour, as if that were a glow.
    if (shading_of(at) >= NOT_LIT) {
        vec3 body = surface.T * surface.kd;
        if (shading_of(at) == TEXTURE_ALONE) {
            body = surface.T / max(at.hit.color.rgb, 1e-9);
            surface.ke = vec3(0.0);
        }
        surface.ke += (1.0 - glass_share(surface)) * body;
    }
#endif
    return surface;
}

bool is_lit(RayHit at) {
#ifdef UNLIT
    return shading_of(at) < NOT_LIT;
#else
    return true;
#endif
}

Point point_of(RayHit at, vec3 V) {
#ifdef FLAT_SHADING
    if (shading_of(at) == PER_TRIANGLE) at.hit.normal = at.hit.side * at.facet;
#endif
    return mapped_point(at.hit, material_of(at), at.footprint, V);
}

// Near an outline the shading normal can face away from the ray, which neither refraction nor microfacets allow.
Point facing_the_ray(Point point) {
    point.N = unit(point.N + max(0.002 - dot(point.N, point.V), 0.0) * point.V);
    point.coat_N = unit(point.coat_N + max(0.002 - dot(point.coat_N, point.V), 0.0) * point.V);
    return point;
}

// What is left of the light after the way to a hit (Beer and Lambert). The back of glass shows that the way lay inside.
vec3 absorbed(vec3 absorption, RayHit at, Surface surface, float way) {
#ifdef ABSORBS
    return exp(-way * (at.hit.side < 0.0 && surface.absorption != vec3(0.0) ? surface.absorption : absorption));
#else
    return vec3(1.0);
#endif
}

// The absorption along a ray that leaves the hit, on this side of it or on the other.
vec3 absorption_after(vec3 absorption, RayHit at, Surface surface, bool goes_through) {
    if (surface.transmission == 0.0 || surface.is_thin) return absorption;
    if (at.hit.side > 0.0) return goes_through ? surface.absorption : absorption;
    return goes_through ? vec3(0.0) : surface.absorption;
}
