// One shadow map as a picture: near the light is bright, and where nothing casts is dark blue.
in vec2 v_screen;
uniform sampler2D shadow_depths;
uniform vec3 tile;

out vec4 out_color;

void main() {
    float depth = texelFetch(shadow_depths, ivec2(tile.xy + v_screen * (tile.z - 1.0)), 0).r;
    out_color = vec4(depth < 1.0 ? vec3(1.0 - 0.8 * depth) : vec3(0.05, 0.07, 0.14), 1.0);
}
