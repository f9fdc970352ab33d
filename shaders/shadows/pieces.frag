// A dark piece darkens the pixels at which its own surface is seen.
uniform sampler2D seen;  // see seen.frag
uniform vec3 camera_back;

in vec3 v_place;
flat in vec2 v_names;

out float out_count;

void main() {
    vec4 there = texelFetch(seen, ivec2(gl_FragCoord.xy), 0);
    bool is_beside = abs(dot(v_place, camera_back) - there.z) <= there.w;  // on a border, the next triangle may be seen
    out_count = float(there.x == v_names.x + 1.0 && (there.y == v_names.y || is_beside));
}
