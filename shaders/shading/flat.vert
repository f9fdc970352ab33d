// Flat shading: lighting is evaluated once for each triangle, at its centroid, with its face normal.
#include "raster/vertex.glsl"
#include "shading/vertex_lighting.glsl"

void main() {
    place_vertex();
    light_at(world_position(a_centroids));  // all three vertices carry the face's normal
}
