// The mean of what has been traced, as colours with premultiplied alpha.
#include "trace/film.glsl"

uniform sampler2D total;
uniform float weight;
uniform ivec2 first_pixel;

out vec4 out_color;

void main() {
    out_color = weight * texelFetch(total, ivec2(gl_FragCoord.xy), 0);
#ifdef HOLDS_RADIANCE
    out_color = developed(out_color.rgb, out_color.a, IS_PICTURE_LINEAR, first_pixel + ivec2(gl_FragCoord.xy));
#endif
#if defined(DITHER) && !defined(OUTPUT_RADIANCE)
    out_color.rgb += dither_offset(ivec2(gl_FragCoord.xy)) * out_color.a;
#endif
}
