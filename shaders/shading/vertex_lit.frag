// The second half of flat and Gouraud shading: the lighting is done, and only textures and shadows remain.
#include "lib/shade.glsl"
#include "shadows/visibility.glsl"
#include "shading/vertex_lighting.glsl"

void main() {
    Surface surface = surface_here();
    Point point = Point(v_position, v_side * unit(v_normal), towards_eye(v_position), vec4(0.0));

    Lighting sum = unshadowed_lighting();
    FOR_SHADOWED_LIGHTS(add_direct(sum, i, v_weights[i], visibility(i)));
    write_color(shade(surface, point, sum), surface.alpha);
}
