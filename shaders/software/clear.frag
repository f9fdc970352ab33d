// Clears some rectangles of a target, by drawing over them at the far plane.
flat in vec4 v_clear_color;

out vec4 out_color;

void main() {
    out_color = v_clear_color;
}
