uniform sampler2D source;

out vec4 out_color;

void main() {
    out_color = texelFetch(source, ivec2(gl_FragCoord.xy), 0);
}
