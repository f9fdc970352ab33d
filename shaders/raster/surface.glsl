// The numbers of the material being drawn. Most are data of each instance, so that colours can share a draw call.
#include "lib/surface.glsl"
#include "raster/varyings.glsl"

uniform float reflectivity;
uniform vec2 anisotropy;

Surface drawn_surface() {
    mat4 m = v_material;
    Surface surface = Surface(
        PHONG, m[1].rgb, m[0].rgb, m[2].rgb, m[3].rgb, m[1].a, m[2].a, m[3].a, 0.0, m[0].a,
        false, false, vec2(0.0), vec3(1.0), vec3(1.0), 1.0
    );
#ifdef REFLECTANCE
    surface.reflectance = REFLECTANCE;
#endif
#ifdef SPECULAR_IS_F0
    surface.specular_is_f0 = true;
#endif
#ifdef MIRRORS
    surface.reflectivity = reflectivity;
#endif
#ifdef ANISOTROPIC
    surface.is_anisotropic = true;
    surface.anisotropy = anisotropy;
#endif
    return surface;
}
