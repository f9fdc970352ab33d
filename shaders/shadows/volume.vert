// A shadow volume's corners: w is 0 for those on the caster, and 1 for those pushed away from the light.
in vec4 a_corners;

uniform mat4 to_clip;
uniform vec3 offset;     // from the corners' origin to world space
uniform vec4 light;      // world space; w is 0 for a directional light
uniform float extrusion;
uniform float half_near;

void main() {
    vec3 position = a_corners.xyz + offset;
    gl_Position = to_clip * vec4(position + a_corners.w * extrusion * (position * light.w - light.xyz), 1.0);
    gl_ClipDistance[0] = gl_Position.w - half_near;  // depth is clamped, so nothing else cuts it off before the eye
}
