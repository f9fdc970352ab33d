// The environment or the backdrop, behind everything.
#include "raster/background.glsl"

in vec2 v_screen;

uniform mat3 screen_to_ray;  // to a point on the pixel's ray, in world space

void main() {
    out_color = background_behind(screen_to_ray * vec3(v_screen, 1.0));
}
