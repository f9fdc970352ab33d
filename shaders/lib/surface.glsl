// What a material is at one point, with its maps applied.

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
};
