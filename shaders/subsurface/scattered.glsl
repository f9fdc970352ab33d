// The light that comes out of a scattering surface, as a term of the lighting equation; see integral.frag.
#include "lib/surface.glsl"
#include "patches/lookup.glsl"

#ifdef SCATTERS
uniform isampler2D scattered_table;
uniform ivec2 scattered_form;

// The term for the light that went in elsewhere. The surface's own diffuse term is dimmed to the share that stays near.
vec3 scattered_term(inout Surface surface, Spot spot, bool is_flat) {
    PatchPoint at = patch_at(scattered_table, scattered_form, spot);
    if (is_flat) at.weights = vec3(1.0 / 3.0);
    float metal = surface.reflectance == GGX && !surface.specular_is_f0 ? surface.metallic : 0.0;
    vec3 term = (1.0 - metal) * (1.0 - surface.transmission) * surface.T * surface.kd * max(interpolated(scattered_table, at, 0).rgb, 0.0);
    surface.kd *= mix(interpolated(scattered_table, at, 1).rgb, vec3(1.0), metal);
    return term;
}
#endif
