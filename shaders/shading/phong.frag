// Phong shading (1975): the normal is interpolated, and lighting is evaluated at each pixel.
#include "lib/normals.glsl"
#include "lib/shade.glsl"
#include "shadows/visibility.glsl"

void main() {
    Surface surface = surface_here();
    vec3 N = shading_normal();
    Point point = Point(v_position, N, towards_eye(v_position), mapped_grain(N));

    Lighting sum = NO_LIGHT;
    FOR_EACH_LIGHT(add_light(sum, i, light_response(i, point, surface.material), visibility(i)));
    write_color(shade(surface, point, sum), surface.alpha);
}
