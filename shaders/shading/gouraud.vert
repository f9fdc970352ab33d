// Gouraud shading (1971): lighting is evaluated at each vertex, and the result is interpolated.
#include "raster/vertex.glsl"
#include "shading/vertex_lighting.glsl"

void main() {
    place_vertex();
    light_at(v_position);
}
