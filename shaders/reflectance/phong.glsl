// Phong 1975: the highlight is (R.V)^n, where R = 2 (N.L) N - L is the mirrored light.
#include "reflectance/common.glsl"

Weights phong_reflectance(Angles a, Surface surface) {
    float RoV = 2.0 * a.NoL * a.NoV - a.LoV;
    return Weights(a.NoL, positive_power(RoV, surface.shininess), 0.0);
}
