// Glass. With F its Fresnel reflectance, r the reflectivity and C(ray) the colour that a ray sees:
//
//   C = (1 - r) [ke + highlights + (1 - t) body + t (F C(reflected) + (1 - F) T kd C(refracted))] + r C(reflected)
#include "lib/math.glsl"
#include "lib/surface.glsl"

// Fresnel's equations for unpolarised light. `eta` is the index beyond the surface, over the index before it.
float fresnel(float cos_incident, float eta) {
    float c = clamp(cos_incident, 1e-6, 1.0), sin2_refracted = (1.0 - c * c) / (eta * eta);
    if (eta == 1.0) return 0.0;
    if (sin2_refracted >= 1.0) return 1.0;  // total internal reflection
    float cos_refracted = sqrt(1.0 - sin2_refracted);
    float s = (c - eta * cos_refracted) / (c + eta * cos_refracted), p = (eta * c - cos_refracted) / (eta * c + cos_refracted);
    return 0.5 * (s * s + p * p);
}

// For a ray that meets the front (`side` 1) or the back (-1). Both sides of a thin sheet face the air.
float relative_ior(Surface surface, float side) {
    return surface.is_thin ? max(surface.ior, 1.0 / surface.ior) : side > 0.0 ? surface.ior : 1.0 / surface.ior;
}

// F, for a ray that is not bent. A real one would leave a solid as steeply as it came in, so both sides are alike.
float unbent_fresnel(Surface surface, float NoV) {
    return fresnel(abs(NoV), max(surface.ior, 1.0 / surface.ior));
}

// Only GGX has rough glass, and only where the light is bent.
bool is_smooth_glass(Surface surface) {
    return surface.reflectance != GGX || surface.roughness <= 0.03 || surface.ior == 1.0;
}

// The factor of C(refracted).
vec3 refracted_share(Surface surface, float F) {
    return (1.0 - surface.reflectivity) * glass_share(surface) * (1.0 - F) * surface.T * surface.kd;
}
