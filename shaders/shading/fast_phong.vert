#include "raster/vertex.glsl"

flat out vec3 v_centroid, v_centroid_normal;  // world space

void main() {
    place_vertex();
    v_centroid = world_position(a_centroids);
    v_centroid_normal = world_normal(a_centroid_normals) * length(a_centroid_normals);
}
