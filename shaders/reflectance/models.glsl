// The choice among the reflectance models. A program holds those that its materials use.
#include "reflectance/blinn_phong.glsl"
#include "reflectance/cook_torrance.glsl"
#include "reflectance/ggx.glsl"
#include "reflectance/phong.glsl"

Weights reflectance(Angles angles, Surface surface) {
#ifdef USES_PHONG
    if (surface.reflectance == PHONG) return phong_reflectance(angles, surface);
#endif
#ifdef USES_BLINN_PHONG
    if (surface.reflectance == BLINN_PHONG) return blinn_phong_reflectance(angles, surface);
#endif
#ifdef USES_COOK_TORRANCE
    if (surface.reflectance == COOK_TORRANCE) return cook_torrance_reflectance(angles, surface);
#endif
#ifdef USES_GGX
    if (surface.reflectance == GGX) return ggx_reflectance(angles, surface);
#endif
    return Weights(0.0);
}

// Under GGX only a metal's highlight is tinted, and by its base colour.
vec3 highlight_tint(Surface surface) {
    return surface.reflectance == GGX && !surface.specular_is_f0 ? surface.T * surface.kd : surface.ks;
}
