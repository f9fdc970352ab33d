uniform sampler2D sources[4];
out vec4 out_color;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    out_color = 0.25 * (
        texelFetch(sources[0], pixel, 0) + texelFetch(sources[1], pixel, 0)
        + texelFetch(sources[2], pixel, 0) + texelFetch(sources[3], pixel, 0)
    );
}
