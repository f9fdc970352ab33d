#include "lib/math.glsl"

uniform vec3 camera_back;  // world space, along the view axis

// V: the unit vector from a point in world space towards the eye.
vec3 towards_eye(vec3 position) {
#ifdef ORTHOGRAPHIC
    return camera_back;
#else
    return unit(-position);
#endif
}
