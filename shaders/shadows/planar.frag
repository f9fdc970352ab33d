#include "raster/coverage.glsl"
#include "raster/material.glsl"

uniform sampler2D receiver_planes;
uniform float plane_number;

out float out_count;

void main() {
    discard_if_absent(pixel_surface().alpha);
    out_count = float(texelFetch(receiver_planes, ivec2(gl_FragCoord.xy), 0).r == plane_number);
}
