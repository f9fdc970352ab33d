// Blinn 1977: the highlight is (N.H)^n, where H lies halfway between the light and the eye.
#include "reflectance/common.glsl"

Weights blinn_phong_reflectance(Angles a, Surface surface) {
    return Weights(a.NoL, positive_power(a.NoH, surface.shininess), 0.0);
}
