// Phong shading (1975): the normal is interpolated, and lighting is evaluated at each pixel.
#include "lib/normals.glsl"
#include "raster/shade.glsl"
#include "shadows/visibility.glsl"

void main() {
    Hit hit = drawn_hit();
    Material material = drawn_material();
    Footprint footprint = pixel_footprint(hit);
    Surface surface = surface_at(hit, material, footprint);
    Point point = mapped_point(hit, material, footprint, towards_eye(hit.position));

    Lighting sum = NO_LIGHT;
    FOR_EACH_LIGHT(add_light(sum, scene_light(i), light_response(i, point, surface), visibility(i)));
    write_surface(surface, point, shade(surface, point, sum));
}
