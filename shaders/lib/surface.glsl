// What a material is at one point, with its maps applied.
#include "lib/coatings.glsl"

const int PHONG = 0, BLINN_PHONG = 1, COOK_TORRANCE = 2, GGX = 3;

struct Surface {
    int reflectance;  // which model
    vec3 ka, kd, ks, ke;
    float shininess, roughness, metallic, reflectivity, alpha;
    bool specular_is_f0;  // under GGX: ks takes the place of `metallic`, as in glTF's specular-glossiness model
    bool is_anisotropic;
    vec2 anisotropy;  // its strength, and its angle from +u
    vec3 T;           // the texture times the vertex colour
    vec3 ambient_T;   // the same, unless there is an ambient map
    float occlusion;
    float transmission, ior;
    bool is_thin;
    vec3 absorption;
#ifdef COATED  // or every copy of a surface would slow the compiler
    Coatings coatings;
#endif
};

// From a row of the material table, with no maps and nothing special.
Surface plain_surface(mat4 row) {
    return Surface(
        PHONG, row[1].rgb, row[0].rgb, row[2].rgb, row[3].rgb, row[1].a, row[2].a, row[3].a, 0.0, row[0].a,
        false, false, vec2(0.0), vec3(1.0), vec3(1.0), 1.0, 0.0, 1.5, false, vec3(0.0)
#ifdef COATED
        , NO_COATINGS
#endif
    );
}

// How much of it is glass. As in glTF, the metal part of a GGX surface is never.
float glass_share(Surface surface) {
    return surface.transmission * (surface.reflectance == GGX && !surface.specular_is_f0 ? 1.0 - surface.metallic : 1.0);
}
