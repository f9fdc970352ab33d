// The second half of flat and Gouraud shading: the lighting is done, and only textures and shadows remain.
#include "raster/shade.glsl"
#include "shadows/visibility.glsl"
#include "shading/vertex_lighting.glsl"

void main() {
    Surface surface = pixel_surface();
    Point point = unmapped_point(drawn_hit(), surface, towards_eye(v_position));

    Lighting sum = unshadowed_lighting();
    FOR_SHADOWED_LIGHTS(add_direct(sum, scene_light(i), carried_response(i), visibility(i)));
    write_surface(surface, point, shade(surface, point, sum));
}
