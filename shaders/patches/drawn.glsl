// The spot that the rasteriser draws.
#include "patches/lookup.glsl"
#include "raster/camera.glsl"
#include "raster/varyings.glsl"

#ifdef ON_PATCHES
#ifdef FLAT_SHADING
const bool IS_FLAT = true;  // each patch then shows its own mean
#else
const bool IS_FLAT = false;
#endif

uniform int first_triangle;  // the probe draws one alone

// How much of a pixel its colour stands for. Even one sample is placed only to a fraction of it.
#ifdef MULTISAMPLED
const float SPREAD = 1.0;
#else
const float SPREAD = 0.25;
#endif

// MSAA may shade a pixel whose centre is outside the triangle.
Spot drawn_spot() {
    vec3 weights = vec3(1.0 - v_corner_weights.x - v_corner_weights.y, v_corner_weights);
    mat2x3 steps = SPREAD * mat2x3(dFdx(weights), dFdy(weights));
    if (smallest(weights) < 0.0) weights = vec3(1.0 - v_covered_weights.x - v_covered_weights.y, v_covered_weights);

    float size = max(largest(max(abs(dFdx(v_position)), abs(dFdy(v_position)))), 1e-30);
    vec3 across = dFdx(v_position) / size, down = dFdy(v_position) / size, N = cross(across, down);
    vec2 to_eye = towards_eye(v_position) * mat2x3(cross(down, N), cross(N, across));
    return Spot(int(v_tags.x), first_triangle + v_triangle, v_side, mat4x3(weights, steps[0], steps[1], steps * to_eye));
}
#endif
