// A material's numbers: uniforms if a batch shares them, otherwise data of each instance.
#include "lib/common.glsl"

struct Material {
    vec3 ka, kd, ks, ke;
    float shininess, roughness, metallic, opacity;
};

#ifdef MATERIAL_PER_INSTANCE
flat VARYING mat4 packed_material;
#else
uniform mat4 packed_material;
#endif

Material plain_material() {
    mat4 m = packed_material;
    return Material(m[1].rgb, m[0].rgb, m[2].rgb, m[3].rgb, m[1].a, m[2].a, m[3].a, m[0].a);
}
