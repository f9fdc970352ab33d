// For programs that light nothing: unlit surfaces, shadow maps and data outputs.
#include "raster/vertex.glsl"

void main() {
    place_vertex();
}
