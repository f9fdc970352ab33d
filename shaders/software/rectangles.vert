// Like post/screen.vert, for some rectangles of the target.
in vec4 i_rectangle;  // its corner and size, from 0 to 1 across the target

#ifdef CLEARS
uniform vec4 clear_color;
flat out vec4 v_clear_color;
#endif

out vec2 v_screen;

void main() {
    v_screen = i_rectangle.xy + i_rectangle.zw * vec2(gl_VertexID & 1, gl_VertexID >> 1);
    gl_Position = vec4(v_screen * 2.0 - 1.0, 1.0, 1.0);
#ifdef CLEARS
    v_clear_color = clear_color;
#endif
}
