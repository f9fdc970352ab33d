// Surfaces that take no light: a replace texture, an unlit material, and points and lines without normals.
#include "lib/tangent_frame.glsl"
#include "raster/mirror.glsl"

void main() {
    Hit hit = drawn_hit();
    Surface surface = pixel_surface();
#ifdef REPLACE
    vec3 color = (1.0 - glass_share(surface)) * read_map(drawn_material().color_map, hit, pixel_footprint(hit)).rgb;
#else
    vec3 color = (1.0 - glass_share(surface)) * surface.T * surface.kd + surface.ke;
#endif
    write_surface(surface, unmapped_point(hit, surface, towards_eye(hit.position)), color);
}
