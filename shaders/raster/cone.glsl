#include "lib/hit.glsl"

Cone pixel_cone(vec3 direction) {
    return Cone(direction, max(length(dFdx(direction)), length(dFdy(direction))));
}
