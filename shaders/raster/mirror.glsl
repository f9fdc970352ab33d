// The last step of every shading: the mirrored environment is blended in, and the pixel is written.
#include "lib/glass.glsl"
#include "lib/ibl.glsl"
#include "raster/camera.glsl"
#include "raster/cone.glsl"
#include "raster/material.glsl"
#include "raster/output.glsl"

vec3 blurred_surroundings = vec3(0.0);  // radiosity sets this, for mirrors that have no environment to show

#ifdef GLASS
vec3 seen_in_glass(Surface surface, Point point) {
    Cone reflected = pixel_cone(reflect(-point.V, point.N));
#ifdef USES_IBL
    return prefiltered_environment(reflected, surface.roughness);
#else
    return environment(reflected);
#endif
}
#endif

void write_surface(Surface surface, Point point, vec3 color) {
    note(POSITION, point.position);
    note(NORMAL, point.N);
    note(TO_EYE, point.V);
    note(UV, vec3(drawn_hit().uv, 0.0));
    note(TEXTURE_COLOR, surface.T);
    note(EMISSION_TERM, glow_at(surface, point));
#ifdef GLASS
    float F = unbent_fresnel(surface, dot(point.N, point.V));
    vec3 reflection = glass_share(surface) * F * seen_in_glass(surface, point);
    note(GLASS_TERM, reflection);
    color += reflection;
    layer = Layer(refracted_share(surface, F), v_side > 0.0 ? surface.absorption : vec3(0.0));
    note(REFRACTED_SHARE, layer.tint);
#endif
#ifdef MIRRORS
    vec3 mirror = environment(pixel_cone(reflect(-point.V, point.N)));
#ifdef BLURRED_MIRRORS
    mirror = blurred_surroundings;
#endif
    note(MIRRORED_COLOR, mirror);
    color = mix(color, mirror, surface.reflectivity);
#endif
    write_color(color, surface.alpha);
}
