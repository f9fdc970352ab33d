// A light, and how much of it arrives at a point.
#include "lib/math.glsl"

const int DIRECTIONAL = 0, POINT = 1, SPOT = 2;

struct Light {
    int type;
    vec3 La, Ld, Ls;
    vec3 position;     // world space; for a directional light, the unit vector towards it
    vec3 attenuation;  // constant, linear and quadratic
    float inverse_range;
    vec3 axis;         // world space, the way a spot shines
    float cos_cutoff, cos_inner_cutoff, exponent;
    float softness;    // a lamp's radius, or the tangent of a directional light's spread
};

struct Arrival {
    vec3 L;  // world space, towards the light
    float attenuation;
    float spot;
};

float spot_factor(Light light, vec3 L) {
    float cos_beta = dot(-L, light.axis);
    float edge = (cos_beta - light.cos_cutoff) / max(light.cos_inner_cutoff - light.cos_cutoff, 1e-12);
    return smoothstep(0.0, 1.0, edge) * positive_power(cos_beta, light.exponent);
}

Arrival arrival_at(Light light, vec3 position) {
    if (light.type == DIRECTIONAL) return Arrival(light.position, 1.0, 1.0);

    vec3 L = unit(light.position - position);
    float d = dot(light.position - position, L);
    float attenuation = 1.0 / max(dot(light.attenuation, vec3(1.0, d, d * d)), 1e-30);
#ifdef LIGHTS_HAVE_RANGE
    attenuation *= max(1.0 - square(square(d * light.inverse_range)), 0.0);  // KHR_lights_punctual
#endif
    return Arrival(L, attenuation, light.type == SPOT ? spot_factor(light, L) : 1.0);
}
