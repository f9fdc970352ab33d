// As surfaces.frag, for the ground.
#include "occlusion/ground.glsl"
#include "raster/camera.glsl"

in vec2 v_screen;

uniform mat3 screen_to_ray;

layout(location = 0) out vec4 out_start;
layout(location = 1) out vec4 out_plane;
layout(location = 2) out vec4 out_facet;

void main() {
    vec3 point = screen_to_ray * vec3(v_screen, 1.0), direction = -towards_eye(point);
#ifdef ORTHOGRAPHIC
    if (direction.y >= -1e-6) discard;  // the rays have no beginning, so the ground may lie behind the eye's plane
#else
    point = vec3(0.0);
    if (distance_to_ground(point, direction) <= 0.0) discard;
#endif
    out_start = vec4(point + distance_to_ground(point, direction) * direction, 1.0);
    out_plane = vec4(0.0, 1.0, 0.0, -ground_height);
    out_facet = vec4(0.0, 1.0, 0.0, 0.0);
}
