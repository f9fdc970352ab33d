in vec2 v_screen;
uniform sampler2D source;

out vec4 out_color;

void main() {
    out_color = texture(source, v_screen);
}
