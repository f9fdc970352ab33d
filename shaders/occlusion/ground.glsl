// The ground is no mesh, but a plane without end. It is seen from above only.
#ifdef GROUND
uniform float ground_height;

// How far along the ray it lies. Below 0 if it does not.
float distance_to_ground(vec3 origin, vec3 direction) {
    return direction.y < -1e-6 ? (ground_height - origin.y) / direction.y : -1.0;
}
#endif
