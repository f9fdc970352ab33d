// The numbers of the material being drawn. Most are data of each instance, so that colours can share a draw call.
#include "lib/surface.glsl"
#include "raster/varyings.glsl"

uniform float reflectivity, transmission, ior;
uniform bool is_thin;
uniform vec3 absorption;
uniform vec2 anisotropy;
uniform mat4 coatings;

Surface drawn_surface() {
    Surface surface = plain_surface(v_material);
#ifdef REFLECTANCE
    surface.reflectance = REFLECTANCE;
#endif
#ifdef SPECULAR_IS_F0
    surface.specular_is_f0 = true;
#endif
#ifdef MIRRORS
    surface.reflectivity = reflectivity;
#endif
#ifdef HAS_IOR
    surface.ior = ior;
#endif
#ifdef GLASS
    surface.transmission = transmission;
    surface.is_thin = is_thin;
    surface.absorption = absorption;
#endif
#ifdef ANISOTROPIC
    surface.is_anisotropic = true;
    surface.anisotropy = anisotropy;
#endif
#ifdef COATED
    surface.coatings = coatings_from(coatings);
#endif
    return surface;
}
