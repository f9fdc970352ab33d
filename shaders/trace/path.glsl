// A path from the eye, and its latest ray.
#include "lib/glass.glsl"
#include "post/display.glsl"
#include "trace/camera.glsl"
#include "trace/material.glsl"

uniform int bounces;
uniform uint seed;
uniform ivec2 sample_range;  // the numbers of the samples or paths to be traced, up to but not including the second

// Kinds of ray, by what the path has met. A path's kind only ever rises.
const int CAMERA = 0;     // at most holes and translucent surfaces
const int REFRACTED = 1;  // smooth glass, which it went into
const int MIRRORED = 2;   // mirrors, or the outside of smooth glass
const int POLISHED = 3;   // the same, of GGX, which mirrors the default lights' studio
const int GLOSSY = 4;     // nearly smooth microfacets; from here on it sees the sky, and not the background
const int SCATTERED = 5;  // anything rougher; from here on the backs of one-sided surfaces block it

struct Path {
    Ray ray;
    float width, spread;  // of the cone that one pixel spans: at the ray's origin, and its angle (Amanatides 1984)
    int kind, bounce;
    vec3 weight;          // the share of the ray's light that reaches the eye
    vec3 absorption;      // of the space that the ray is in
    int next_shadow_ray;
    vec3 light;           // all that the pixel has gathered
    float open;           // and how much of it shows the background
};

void leave_eye(inout Path path, vec2 shift) {
    Ray ray = camera_ray(shift);
    path = Path(ray, 0.0, 0.0, CAMERA, 0, vec3(1.0), vec3(0.0), 0, path.light, path.open);
#ifdef ORTHOGRAPHIC
    path.width = pixel_size.x;
#else
    path.spread = pixel_size.x * -dot(ray.direction, camera_axes[2]);
#endif
}

void gather(inout Path path, vec3 light) {
    if (light.r + light.g + light.b < 1e30) path.light += light;  // one stray NaN would spoil the pixel
}

Intersection follow(Path path) {
    return intersect(path.kind == CAMERA ? between_near_and_far(path.ray) : path.ray, path.kind < SCATTERED ? NEAREST_SEEN : NEAREST);
}

float width_at(Path path, Intersection found) {
    return path.width + path.spread * found.order;  // below 0 beyond a focus
}

// `sharpness` narrows the footprint, for paths that spread over the pixel themselves.
RayHit hit_on(Path path, Intersection found, float sharpness) {
    mat2x3 across = mat2x3(basis_around(path.ray.direction));
    if (path.kind == CAMERA) across = mat2x3(camera_axes[0], camera_axes[1] * pixel_size.y / pixel_size.x);
    return hit_of(found, path.ray.direction, across * (width_at(path, found) / sharpness));
}

// The same ray goes on behind the hit.
void go_through(inout Path path, Intersection found, RayHit at, Surface surface) {
    path.ray.start = beyond(found);
    path.absorption = absorption_after(path.absorption, at, surface, true);
}

float reflected_spread(Path path, Intersection found, RayHit at) {
    float slant = inversesqrt(max(abs(dot(path.ray.direction, at.facet)), 0.01));
    return path.spread + 2.0 * at.curvature * width_at(path, found) * slant;
}

// A new ray leaves the hit. Its cone is changed as by a curved mirror, or by one surface of a lens.
void turn(inout Path path, Intersection found, RayHit at, Surface surface, vec3 direction) {
    bool goes_through = dot(direction, at.facet) < 0.0;
    float width = width_at(path, found), eta = surface.is_thin ? 1.0 : relative_ior(surface, at.hit.side);
    float refracted_spread = path.spread / eta + (1.0 / eta - 1.0) * at.curvature * width;
    path.spread = clamp(goes_through ? refracted_spread : reflected_spread(path, found, at), -0.25, 0.25);
    path.width = width;
    path.absorption = absorption_after(path.absorption, at, surface, goes_through);
    path.ray = Ray(leaving(at, direction), direction, 0.0, ENDLESS);
}

// The kind of a ray that a mirror or smooth glass reflects.
int mirrored_kind(RayHit at, Surface surface) {
    bool is_inside = at.hit.side < 0.0 && surface.transmission > 0.0 && !surface.is_thin;
    return is_inside ? REFRACTED : surface.reflectance == GGX ? POLISHED : MIRRORED;
}
