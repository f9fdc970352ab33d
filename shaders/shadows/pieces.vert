// The pieces of object-precision shadows.
in vec3 a_position;
in vec2 a_names;  // the instance, and its triangle

uniform mat4 to_clip;
uniform vec3 offset;  // from the corners' origin to world space

out vec3 v_place;
flat out vec2 v_names;

void main() {
    v_place = a_position + offset;
    v_names = a_names;
    gl_Position = to_clip * vec4(v_place, 1.0);
}
