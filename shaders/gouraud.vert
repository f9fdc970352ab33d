// Gouraud shading (1971): lighting is evaluated at each vertex, and the result is interpolated.
#include "lib/vertex.glsl"
#include "lib/vertex_lighting.glsl"

void main() {
    place_vertex();
    light_at(v_position, side * v_normal);
}
