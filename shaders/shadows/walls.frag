// The plane of the wall at each pixel. Its normal is on the side that is seen.
#include "raster/camera.glsl"
#include "raster/coverage.glsl"
#include "raster/material.glsl"

out vec4 out_plane;

void main() {
    vec3 normal = facet_normal(towards_eye(v_position));
    out_plane = vec4(normal, -dot(normal, v_position));
    discard_if_absent(pixel_surface().alpha);
}
