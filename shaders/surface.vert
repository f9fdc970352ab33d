// For every program that does its work at each pixel.
#include "lib/vertex.glsl"

void main() {
    place_vertex();
}
