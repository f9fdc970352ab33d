// The scene's lights. A program is compiled for their number and types.
#include "lib/lights.glsl"

#ifdef LIGHTS
const int light_types[LIGHTS] = int[](LIGHT_TYPES);

struct LightPlace {
    vec3 position;
    float cos_cutoff;
    vec3 axis;
    float cos_inner_cutoff;
    vec3 attenuation;
    float exponent;
};

struct LightColors {
    vec3 La, Ld;
    float softness;  // this and the range are here, as the other block is full
    vec3 Ls;
    float inverse_range;
};

// Two blocks, so that 256 lights fit in the 16 KiB that OpenGL 3.3 guarantees for each.
layout(std140) uniform PlaceBlock { LightPlace light_places[LIGHTS]; };
layout(std140) uniform ColorBlock { LightColors light_colors[LIGHTS]; };
uniform vec3 global_ambient;

Light scene_light(int i) {
    vec3 La = vec3(0.0), Ld = light_colors[i].Ld, Ls = Ld;
#ifdef LIGHTS_HAVE_AMBIENT
    La = light_colors[i].La;
#endif
#ifdef LIGHTS_HAVE_OWN_SPECULAR
    Ls = light_colors[i].Ls;
#endif
    LightPlace p = light_places[i];
    return Light(
        light_types[i], La, Ld, Ls, p.position, p.attenuation, light_colors[i].inverse_range,
        p.axis, p.cos_cutoff, p.cos_inner_cutoff, p.exponent, light_colors[i].softness
    );
}
#endif
