// The environment, behind everything.
#include "lib/environment.glsl"
#include "raster/cone.glsl"
#include "raster/output.glsl"

in vec2 v_screen;
uniform mat3 screen_to_ray;  // to a direction in world space

void main() {
    write_color(environment(pixel_cone(unit(screen_to_ray * vec3(v_screen, 1.0)))), 1.0);
}
