// What the reflectance models share.
#include "lib/hit.glsl"
#include "lib/math.glsl"
#include "lib/surface.glsl"

// How much of one light leaves towards the eye:
//   x  diffuse, to be multiplied by the base colour T kd
//   y  specular, to be multiplied by highlight_tint()
//   z  specular that keeps the light's own colour
// Weights carry no colour, so they can be worked out at a vertex while the colours still vary with each pixel.
#define Weights vec3

struct Angles {
    float NoL, NoV, NoH, VoH, LoV;
    float anisotropy;
    vec2 L, V, H;  // along the direction of anisotropy, and across it
    vec3 coat;     // the first three, for the normal of a clear coat
};

Angles angles_at(Point point, vec3 L) {
    vec3 N = point.N, V = point.V, H = unit(L + V);
    mat2x3 axes = mat2x3(point.anisotropy.xyz, cross(N, point.anisotropy.xyz));
    return Angles(
        dot(N, L), dot(N, V), dot(N, H), dot(V, H), dot(L, V), point.anisotropy.w, L * axes, V * axes, H * axes,
        point.coat_N * mat3(L, V, H)
    );
}

// Below this roughness a highlight is narrower than single precision can resolve.
float facet_slope(float roughness) {
    return square(max(roughness, 0.03));
}

float facet_slope(Surface surface) {
    return facet_slope(surface.roughness);
}

// Schlick 1994: F = F0 + (1 - F0) * schlick_weight.
float schlick_weight(float VoH) {
    float x = clamp(1.0 - VoH, 0.0, 1.0);
    return square(x * x) * x;
}
