// The second half of flat and Gouraud shading: the lighting is done, and only textures and shadows remain.
#include "raster/shade.glsl"
#include "shadows/visibility.glsl"
#include "shading/vertex_lighting.glsl"

void main() {
    Surface surface = pixel_surface();
    vec3 N = v_side * unit(v_normal);
    Point point = Point(v_position, N, towards_eye(v_position), vec4(0.0), N);

    Lighting sum = unshadowed_lighting();
    FOR_SHADOWED_LIGHTS(add_direct(sum, scene_light(i), carried_response(i), visibility(i)));
    write_surface(surface, point, shade(surface, point, sum));
}
