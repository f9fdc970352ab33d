// Under Phong shading the vertex shader lights nothing. It only hands the position and the normal on.
#include "raster/vertex.glsl"

void main() {
    place_vertex();
}
