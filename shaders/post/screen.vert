// One triangle that covers the target, at the far plane.
out vec2 v_screen;  // 0 to 1 across the target

void main() {
    v_screen = 2.0 * vec2(gl_VertexID & 1, gl_VertexID >> 1);
    gl_Position = vec4(v_screen * 2.0 - 1.0, 1.0, 1.0);
}
