// A material's numbers. They are data of each instance, so that things of different colours share a draw call.
#include "lib/math.glsl"

struct Material {
    vec3 ka, kd, ks, ke;
    float shininess, roughness, metallic, opacity;
};

flat VARYING mat4 v_material;

Material plain_material() {
    mat4 m = v_material;
    return Material(m[1].rgb, m[0].rgb, m[2].rgb, m[3].rgb, m[1].a, m[2].a, m[3].a, m[0].a);
}
