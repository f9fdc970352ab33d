// Some of one light's shadow rays, from each pixel of a rasterised picture.
#include "lib/scene_lights.glsl"
#include "trace/shadow_rays.glsl"

uniform sampler2D ray_starts, ray_normals;
uniform ivec2 cell_corner, first_pixel, ray_range;
uniform int light_number;
uniform uint seed;
uniform float weight;

out vec4 out_visibility;  // its alpha says that the driver gave up

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy) - cell_corner;
    vec4 start = texelFetch(ray_starts, pixel, 0), normal = texelFetch(ray_normals, pixel, 0);
    if (start.w == 0.0) discard;
    uint key = pixel_key(first_pixel + pixel, seed) + uint(light_number);
    vec3 S = vec3(0.0);
    int ray = ray_range.x;
    do {
        S += light_seen(scene_light(light_number), start.xyz, normal.xyz, normal.w, vec3(0.0), sobol(ray, key));
    } while (++ray < ray_range.y);
    out_visibility = vec4(weight * S, loops_were_cut(ray_range.y));
}
