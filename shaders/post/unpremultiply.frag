// From premultiplied to straight alpha, so that edges against a transparent background have no dark rim.
uniform sampler2D source;

out vec4 out_color;

void main() {
    vec4 color = texelFetch(source, ivec2(gl_FragCoord.xy), 0);
    out_color = color.a > 0.0 ? vec4(color.rgb / color.a, color.a) : vec4(0.0);
}
