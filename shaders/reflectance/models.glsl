// The reflectance models. Each defines the same two functions:
//
//   vec3 reflectance(Angles, Material)   how much of one light leaves towards the eye, as three weights:
//       x  diffuse, to be multiplied by the base colour T kd
//       y  specular, to be multiplied by highlight_tint()
//       z  specular that keeps the light's own colour
//   vec3 highlight_tint(Material, vec3 T)
//
// Weights carry no colour, so they can be worked out at a vertex while the colours still vary with each pixel.
#include "lib/material.glsl"

struct Angles {
    float NoL, NoV, NoH, VoH, LoV;
#ifdef ANISOTROPIC
    float anisotropy;
    vec2 L, V, H;  // along the grain, and across it
#endif
};

// Below this roughness a highlight is narrower than single precision can resolve.
float facet_slope(Material material) {
    return square(max(material.roughness, 0.03));
}

// Schlick 1994: F = F0 + (1 - F0) * schlick_weight.
float schlick_weight(float VoH) {
    float x = clamp(1.0 - VoH, 0.0, 1.0);
    return square(x * x) * x;
}

#if defined(REFLECTANCE_PHONG)
#include "reflectance/phong.glsl"
#elif defined(REFLECTANCE_BLINN_PHONG)
#include "reflectance/blinn_phong.glsl"
#elif defined(REFLECTANCE_COOK_TORRANCE)
#include "reflectance/cook_torrance.glsl"
#elif defined(REFLECTANCE_GGX)
#include "reflectance/ggx.glsl"
#endif
