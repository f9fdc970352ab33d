// The hybrid (Wallace, Cohen and Greenberg 1987): a ray's hit takes its diffuse light from the patches.
#include "radiosity/gathered.glsl"
#include "patches/hits.glsl"
#include "trace/material.glsl"

Gathered gathered_on(Intersection found, RayHit at, Point point) {
    // A quarter of a pixel back along the ray, so that rounding cannot put the hit behind a wall that stands there.
    vec3 ab = at.corners[1] - at.corners[0], ac = at.corners[2] - at.corners[0];
    float back = 0.25 * min(length(at.footprint.position[0]), length(at.footprint.position[1]));
    vec2 shift = back * point.V * mat2x3(cross(ac, at.facet), cross(at.facet, ab)) / dot(cross(ab, ac), at.facet);
    if (abs(shift.x) + abs(shift.y) < 0.01) found.weights += shift;

    bool is_flat = false;
#ifdef FLAT_SHADING
    is_flat = shading_of(at) == PER_TRIANGLE;
#endif
    return gathered_at(spot_met(found), is_flat, is_flat ? vec3(0.0) : point.N - at.hit.side * unit(at.hit.normal));
}
