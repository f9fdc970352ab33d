// The lights, and how much of each arrives at a point.
//
// The program is compiled for the scene's lights. It is given their number, LIGHTS, their LIGHT_TYPES, and
// FOR_EACH_LIGHT(statement), which repeats a statement with `i` set to each in turn. The lights that cast shadows
// come first, and FOR_SHADOWED_LIGHTS and FOR_UNSHADOWED_LIGHTS go through the two groups.
#include "lib/math.glsl"

const int DIRECTIONAL = 0, POINT = 1, SPOT = 2;
const int light_types[LIGHTS] = int[](LIGHT_TYPES);

struct LightPlace {
    vec3 position;  // world space; for a directional light, the unit vector towards it
    float cos_cutoff;
    vec3 axis;      // world space, the way a spot shines
    float cos_inner_cutoff;
    vec3 attenuation;
    float exponent;
};

struct LightColors {
    vec3 La, Ld, Ls;
};

// Two blocks, so that 256 lights fit in the 16 KiB that OpenGL 3.3 guarantees for each.
layout(std140) uniform PlaceBlock { LightPlace light_places[LIGHTS]; };
layout(std140) uniform ColorBlock { LightColors light_colors[LIGHTS]; };

// llvmpipe pays for every uniform that a pixel reads, and next to nothing for a flat varying. So there, the vertex
// shader relays the numbers that are read most.
#if defined(RELAYED_LIGHTS) && RELAYED_LIGHTS > 0 && defined(SHADING_PHONG)
#define RELAYED
flat VARYING mat3 v_lights[RELAYED_LIGHTS];
#endif

mat3 position_attenuation_and_color(int i) {
#if defined(RELAYED) && !defined(VERTEX_SHADER)
    if (i < RELAYED_LIGHTS) return v_lights[i];
#endif
    return mat3(light_places[i].position, light_places[i].attenuation, light_colors[i].Ld);
}

struct Arrival {
    vec3 L;  // world space, towards the light
    float attenuation;
    float spot;
};

float spot_factor(LightPlace light, vec3 L) {
    float cos_beta = dot(-L, light.axis);
    float edge = (cos_beta - light.cos_cutoff) / max(light.cos_inner_cutoff - light.cos_cutoff, 1e-12);
    return smoothstep(0.0, 1.0, edge) * positive_power(cos_beta, light.exponent);
}

Arrival arrival_at(int i, vec3 position) {
    LightPlace light = light_places[i];
    light.position = position_attenuation_and_color(i)[0];
    light.attenuation = position_attenuation_and_color(i)[1];
    if (light_types[i] == DIRECTIONAL) return Arrival(light.position, 1.0, 1.0);

    vec3 L = unit(light.position - position);
    float d = dot(light.position - position, L);
    float attenuation = 1.0 / max(dot(light.attenuation, vec3(1.0, d, d * d)), 1e-30);
    return Arrival(L, attenuation, light_types[i] == SPOT ? spot_factor(light, L) : 1.0);
}
