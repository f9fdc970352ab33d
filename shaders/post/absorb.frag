// The light that is left after the way from one layer to the next, or to the opaque surface (Beer and Lambert).
in vec2 v_screen;

uniform sampler2D absorption, peeled_depth, next_depth, opaque_depth;
uniform mat4 from_clip;

out vec4 out_color;

vec3 position_at(float depth) {
    vec4 position = from_clip * vec4(vec3(v_screen, depth) * 2.0 - 1.0, 1.0);
    return position.xyz / position.w;
}

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    float end = min(texelFetch(next_depth, pixel, 0).r, texelFetch(opaque_depth, pixel, 0).r);
    float way = end < 1.0 ? distance(position_at(texelFetch(peeled_depth, pixel, 0).r), position_at(end)) : 0.0;
    out_color = vec4(exp(-texelFetch(absorption, pixel, 0).rgb * way), 1.0);
}
