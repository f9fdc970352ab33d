// What volume and planar shadows fall on: the depth of each pixel, and the number of the plane it lies in.
#include "raster/coverage.glsl"
#include "lib/surface.glsl"

out float out_plane;

void main() {
    discard_if_absent(surface_here().alpha);
    out_plane = v_tags.y;
}
