// The panel's triangles, placed in pixels from the top left.
in vec2 a_place;
in vec2 a_uv;
in vec4 a_color;
uniform vec2 screen_size;
out vec2 v_uv;
out vec4 v_color;

void main() {
    v_uv = a_uv;
    v_color = a_color;
    gl_Position = vec4((2.0 * a_place / screen_size - 1.0) * vec2(1.0, -1.0), 0.0, 1.0);
}
