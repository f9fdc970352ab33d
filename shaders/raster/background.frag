// The environment or the backdrop behind everything, and the shadows on the ground.
#include "occlusion/lookup.glsl"
#include "raster/background.glsl"

in vec2 v_screen;

uniform mat3 screen_to_ray;  // to a point on the pixel's ray, in world space

void main() {
    vec3 point = screen_to_ray * vec3(v_screen, 1.0);
    out_color = background_behind(point);
#ifdef CAUGHT_BY_GROUND
    out_color = shadowed(out_color, ground_share(point));
#endif
}
