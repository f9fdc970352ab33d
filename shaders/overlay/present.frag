// A picture, whose top row comes first, onto the screen, whose bottom row does.
in vec2 v_screen;
uniform sampler2D source;
uniform float check_size;  // of the chequered backdrop behind transparent pixels; 0 to blend with the screen

out vec4 out_color;

void main() {
    out_color = texture(source, vec2(v_screen.x, 1.0 - v_screen.y));
    if (check_size > 0.0) {
        ivec2 check = ivec2(gl_FragCoord.xy / check_size);
        out_color = vec4(mix(vec3(0.36 + 0.08 * float((check.x + check.y) & 1)), out_color.rgb, out_color.a), 1.0);
    }
}
