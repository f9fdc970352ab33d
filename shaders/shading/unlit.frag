// Surfaces that take no light: a replace texture, an unlit material, and points and lines without normals.
#include "lib/environment.glsl"
#include "raster/output.glsl"
#include "lib/surface.glsl"

void main() {
    Surface surface = surface_here();
#ifdef SHADING_REPLACE
    vec3 color = read_map(TEXTURE, texture_image, texture_place).rgb;
#else
    vec3 color = surface.T * surface.material.kd + surface.material.ke;
#endif
    vec3 N = v_side * unit(v_normal);
    note(NORMAL, N);
    write_color(with_mirror(color, N, towards_eye(v_position)), surface.alpha);
}
