// What volume and planar shadows fall on: the depth of each pixel, and the number of the plane it lies in.
#include "raster/coverage.glsl"
#include "raster/material.glsl"

out float out_plane;

void main() {
    discard_if_absent(pixel_surface().alpha);
    out_plane = v_tags.y;
}
