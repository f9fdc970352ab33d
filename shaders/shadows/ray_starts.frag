// Where each pixel's shadow rays start: a little above its triangle. With the normal goes the smooth surface's bulge.
#include "raster/camera.glsl"
#include "raster/coverage.glsl"
#include "raster/material.glsl"

uniform float pixel_width;  // in the picture plane

layout(location = 0) out vec4 out_start;
layout(location = 1) out vec4 out_normal;

void main() {
    vec3 V = towards_eye(v_position), up = V;
    float distance = dot(v_position, -V), width = pixel_width, bulge = 0.0;
#ifndef ORTHOGRAPHIC
    width *= distance;
#endif
#ifdef TRIANGLES
    up = 0.05 * facet_normal(V);
#if !defined(FLAT_SHADING) && !defined(SMEARED)
    bulge = max(v_side * (v_height - dot(v_position, v_normal)), 0.0);
#endif
#endif
    out_start = vec4(v_position + up * (width + 2e-4 * abs(distance)), 1.0);
    out_normal = vec4(v_side * unit(v_normal), bulge);
    discard_if_absent(pixel_surface().alpha);
}
