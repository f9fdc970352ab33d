// The patches of a radiosity solution, for the wireframe.
in vec3 a_position;  // world space

uniform mat4 to_clip;

void main() {
    gl_Position = to_clip * vec4(a_position, 1.0);
}
