// One colour, for wireframes and for showing shadow volumes.
uniform vec4 tint;

out vec4 out_color;

void main() {
    out_color = tint;
}
