// Radiosity, drawn: Phong shading of the lights, with the patches' gathered light in place of the ambient term.
#include "lib/normals.glsl"
#include "patches/drawn.glsl"
#include "radiosity/gathered.glsl"
#include "raster/shade.glsl"
#include "shadows/visibility.glsl"

void main() {
    Hit hit = drawn_hit();
    Material material = drawn_material();
    Footprint footprint = pixel_footprint(hit);
    Surface surface = surface_at(hit, material, footprint);
    surface.ka = vec3(0.0);
    Point point = mapped_point(hit, material, footprint, towards_eye(hit.position));

    Gathered gathered = gathered_at(drawn_spot(), IS_FLAT, point.N - hit.side * unit(hit.normal));
    Lighting sum = NO_LIGHT, from_around = NO_LIGHT;
    FOR_EACH_LIGHT(add_light(sum, scene_light(i), light_response(i, point, surface), visibility(i)));
    add_gathered(from_around, surface, point, gathered, pixel_cone(glossy_direction(surface, point)), vec2(1.0));
    blurred_surroundings = gathered.light;
    vec3 color = shade(surface, sum, from_around) - surface.ke + glow_at(surface, point);
    write_surface(surface, point, color);
}
