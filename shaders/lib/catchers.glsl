// Holdouts and the ground catch shadows. They keep the share of the light that a white, matte surface would get there.
#include "lib/color.glsl"
#include "lib/lights.glsl"

uniform float sky_luminance;  // of the global ambient light and the environment together

// What a light gives such a surface: x casts shadows, and y is ambient.
vec2 caught_from(Light light, vec3 position, vec3 N) {
    Arrival arrival = arrival_at(light, position);
    return arrival.attenuation * arrival.spot * vec2(luminance(light.Ld) * max(dot(N, arrival.L), 0.0), luminance(light.La));
}

// `caught` is the light that arrives, and the light that would without shadows.
float caught_share(vec2 caught) {
    return caught.y > 0.0 ? min(caught.x / caught.y, 1.0) : 1.0;
}
