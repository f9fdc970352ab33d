// What each pixel sees, for the polygon methods: its instance plus 1, its triangle, its depth, and that depth's error.
#include "raster/camera.glsl"
#include "raster/coverage.glsl"
#include "raster/material.glsl"

out vec4 out_seen;

void main() {
    float depth = dot(v_position, camera_back);
    out_seen = vec4(v_tags.x + 1.0, gl_PrimitiveID, depth, 0.01 * fwidth(depth) + 2e-6 * largest(abs(v_position)));
    discard_if_absent(pixel_surface().alpha);
}
