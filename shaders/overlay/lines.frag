in vec3 v_line_color;

out vec4 out_color;

void main() {
    out_color = vec4(v_line_color, 1.0);
}
