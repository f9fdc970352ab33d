// Each triangle has vertices of its own here, so a vertex's number tells its triangle and its corner.
#include "patches/lookup.glsl"
#include "raster/vertex.glsl"

uniform int first_triangle;

flat out int v_root;
out vec2 v_root_weights;  // of the second and third corner
centroid out vec2 v_covered_weights;

void main() {
    place_vertex();
    v_root = root_of(int(i_tags.x), first_triangle + gl_VertexID / 3);
    v_root_weights = v_covered_weights = vec2(equal(ivec2(gl_VertexID % 3), ivec2(1, 2)));
}
