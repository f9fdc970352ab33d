// The points that rays will start from: each a little above its triangle, with the smooth normal and the facet's.
#include "raster/camera.glsl"
#include "raster/coverage.glsl"
#include "raster/material.glsl"

layout(location = 0) out vec4 out_start;  // w is 1, or 2 where no shadow is received
layout(location = 1) out vec4 out_plane;  // tangent to the smooth surface
layout(location = 2) out vec4 out_facet;

uniform float pixel_width;  // in the picture plane

void main() {
    vec3 V = towards_eye(v_position), facet = facet_normal(V), N = v_side * unit(v_normal);
    float distance = dot(v_position, -V), width = pixel_width;
#ifndef ORTHOGRAPHIC
    width *= distance;
#endif
    out_start = vec4(v_position + facet * (0.05 * width + 1e-5 * abs(distance)), 2.0);
#ifdef RECEIVES_SHADOW
    out_start.w = 1.0;
#endif
    out_plane = vec4(N, -dot(N, v_position));
    out_facet = vec4(facet, 0.0);
    discard_if_absent(pixel_surface().alpha);
}
