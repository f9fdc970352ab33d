// The window's gizmos, normals and probe vectors.
in vec3 a_position;  // world space
in vec3 a_color;

uniform mat4 to_clip;

out vec3 v_line_color;

void main() {
    gl_Position = to_clip * vec4(a_position, 1.0);
    v_line_color = a_color;
}
