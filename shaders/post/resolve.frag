// The mean of a pixel's samples. The driver's own blit does the same, but llvmpipe takes long to set that up.
uniform sampler2DMS source;

out vec4 out_color;

void main() {
    out_color = vec4(0.0);
    for (int i = 0; i < SAMPLES; i++) out_color += texelFetch(source, ivec2(gl_FragCoord.xy), i) / float(SAMPLES);
}
