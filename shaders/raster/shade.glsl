// The colour of a lit pixel: its glow, the lights' sum, and the light that comes from all around.
#include "lib/ibl.glsl"
#include "occlusion/lookup.glsl"
#include "patches/drawn.glsl"
#include "raster/lights.glsl"
#include "raster/mirror.glsl"
#include "subsurface/scattered.glsl"

vec3 shade(Surface surface, Lighting from_lights, Lighting from_around) {
    vec3 scattered = vec3(0.0);
#ifdef SCATTERS
    scattered = scattered_term(surface, drawn_spot(), IS_FLAT);
    note(SCATTERED_TERM, scattered);
#endif
    Terms direct = terms_of(surface, from_lights), surrounding = terms_of(surface, from_around);
    note(AMBIENT_TERM, direct.ambient);
    note(DIFFUSE_TERM, direct.diffuse);
    note(SPECULAR_TERM, direct.specular);
    note(GLOBAL_AMBIENT_TERM, surrounding.ambient);
    note(ENVIRONMENT_TERM, surrounding.diffuse + surrounding.specular);
    return surface.ke + total(direct) + total(surrounding) + scattered;
}

vec3 shade(Surface surface, Point point, Lighting from_lights) {
    surface.ke = glow_at(surface, point);
    Lighting from_around = NO_LIGHT;
    from_around.ambient = global_ambient;
#ifdef USES_IBL
    add_environment(from_around, surface, point, pixel_cone(glossy_direction(surface, point)), vec2(1.0));
#endif
#ifdef OCCLUDED_SURFACES
    from_around = dimmed(from_around, open_sky(v_position, v_side * unit(v_normal)));
#endif
    return shade(surface, from_lights, from_around);
}
