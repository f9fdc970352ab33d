// The last step of every shading: the mirrored environment is blended in, and the pixel is written.
#include "lib/environment.glsl"
#include "raster/camera.glsl"
#include "raster/cone.glsl"
#include "raster/material.glsl"
#include "raster/output.glsl"

void write_surface(Surface surface, Point point, vec3 color) {
    note(POSITION, point.position);
    note(NORMAL, point.N);
    note(TO_EYE, point.V);
    note(UV, vec3(drawn_hit().uv, 0.0));
    note(TEXTURE_COLOR, surface.T);
    note(EMISSION_TERM, surface.ke);
#ifdef MIRRORS
    vec3 mirror = environment(pixel_cone(reflect(-point.V, point.N)));
    note(MIRRORED_COLOR, mirror);
    color = mix(color, mirror, surface.reflectivity);
#endif
    write_color(color, surface.alpha);
}
