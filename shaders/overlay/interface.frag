in vec2 v_uv;
in vec4 v_color;
uniform sampler2D source;
out vec4 out_color;

void main() {
    out_color = v_color * texture(source, v_uv);
}
