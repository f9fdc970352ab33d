// Covers the target, or rectangles of it, at the far plane.
#ifdef RECTANGLES
in vec4 i_rectangle;  // its corner and size, from 0 to 1 across the target
#else
const vec4 i_rectangle = vec4(0.0, 0.0, 2.0, 2.0);  // one triangle is drawn, which is half of this
#endif

#ifdef CLEARS
uniform vec4 clear_color;
flat out vec4 v_clear_color;
#endif

out vec2 v_screen;  // 0 to 1 across the target

void main() {
    v_screen = i_rectangle.xy + i_rectangle.zw * vec2(gl_VertexID & 1, gl_VertexID >> 1);
    gl_Position = vec4(v_screen * 2.0 - 1.0, 1.0, 1.0);
#ifdef CLEARS
    v_clear_color = clear_color;
#endif
}
