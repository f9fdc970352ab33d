// The backdrop at the picture's size, over the background's colour, with premultiplied alpha.
#include "lib/maps.glsl"

in vec2 v_screen;

uniform sampler2D picture;
uniform mat3x4 transform;
uniform mat2x3 colors;
uniform vec4 behind;

out vec4 out_color;

vec4 picture_texel(MapKind kind, vec2 st, mat2 steps) {
#ifdef PICTURES
    return textureGrad(picture, st, steps[0], steps[1]);
#else
    return vec4(1.0);
#endif
}

void main() {
    vec2 uv = vec2(v_screen.x, 1.0 - v_screen.y);
    mat2 steps = mat2(dFdx(uv), dFdy(uv));
    Hit hit = Hit(vec3(0.0), vec3(0.0), 1.0, vec4(0.0), uv, uv, vec4(1.0), vec3(uv, 0.0), 0.0);
    vec4 color = read_map(Map(MapKind(TEXTURE), transform, colors), hit, Footprint(mat2x3(0.0), mat2x3(steps), steps, steps));
    out_color = mix(behind, vec4(color.rgb, 1.0), color.a);
}
