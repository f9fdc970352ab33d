// Rays from the eye.
#include "lib/lens.glsl"
#include "lib/sampling.glsl"
#include "trace/bvh.glsl"

uniform mat3 camera_axes;     // right, up and back
uniform vec2 picture_corner;  // the top-left one, in the picture plane
uniform vec2 pixel_size;      // likewise
uniform vec2 depth_range;

ivec2 this_pixel = ivec2(0);  // main() sets it

// `shift` is from the pixel's centre.
Ray camera_ray(vec2 shift) {
    vec2 place = picture_corner + (vec2(this_pixel) + 0.5 + shift) * pixel_size;
#ifdef ORTHOGRAPHIC
    return Ray(camera_axes * vec3(place, 0.0), -camera_axes[2], 0.0, ENDLESS);
#elif defined(LENS)
    mat2 jacobian;
    bool is_seen = undistort(place, place, jacobian);
    return Ray(vec3(0.0), normalize(camera_axes * vec3(place, -1.0)), is_seen ? 0.0 : ENDLESS, ENDLESS);
#else
    return Ray(vec3(0.0), normalize(camera_axes * vec3(place, -1.0)), 0.0, ENDLESS);
#endif
}

Ray between_near_and_far(Ray ray) {
    vec2 range = depth_range / -dot(ray.direction, camera_axes[2]);
    return Ray(ray.origin, ray.direction, max(ray.start, range.x), range.y);
}
