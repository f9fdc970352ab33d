// What a ray sees that leaves the scene, having met at most mirrors and smooth glass.
#include "lib/environment.glsl"
#include "trace/film.glsl"
#include "trace/path.glsl"

#ifdef MIXED_SPACES
const bool IS_ENVIRONMENT_LINEAR = true;
#else
const bool IS_ENVIRONMENT_LINEAR = IS_PICTURE_LINEAR;
#endif

uniform float target_distance;

// The backdrop stands as far behind where a ray was last bent as the camera's target is from the eye.
vec3 background_along(Ray ray) {
#ifdef BACKDROP
    return backdrop_behind(ray.origin + target_distance * ray.direction).rgb;
#else
    return background;
#endif
}

// The light that it adds to the pixel. It may add to the pixel's open share instead.
vec3 escape(inout Path path, bool is_linear) {
#ifdef ENVIRONMENT_SHOWN_FROM
    if (path.kind >= ENVIRONMENT_SHOWN_FROM) {
        return path.weight * converted(environment(Cone(path.ray.direction, abs(path.spread))), IS_ENVIRONMENT_LINEAR, is_linear);
    }
#endif
#ifdef TRANSPARENT_BACKGROUND
    // One alpha cannot tint, so glass is made to look right over white.
    if (path.kind > REFRACTED) return vec3(0.0);
    path.open += smallest(path.weight);
    return (path.weight - smallest(path.weight)) / max(exposure, 1e-6);
#else
    if (path.kind > CAMERA) return path.weight * converted(background_along(path.ray), false, is_linear);
    path.open += smallest(path.weight);
    return vec3(0.0);
#endif
}
