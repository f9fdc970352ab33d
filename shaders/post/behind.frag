// A layer's colour, as it shows through the layers before it.
uniform sampler2D source, through;

out vec4 out_color;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    out_color = texelFetch(source, pixel, 0) * texelFetch(through, pixel, 0);
}
