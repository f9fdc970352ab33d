// Triangles that belong to no mesh: patches, and umbra and penumbra volumes.
in vec3 a_position;  // world space

uniform mat4 to_clip;

void main() {
    gl_Position = to_clip * vec4(a_position, 1.0);
}
