// What a ray sees that leaves the scene, having met at most mirrors and smooth glass.
#include "lib/environment.glsl"
#include "occlusion/ground.glsl"
#include "occlusion/lookup.glsl"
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

// The light that it adds to the pixel, if shadows leave it this share. It may add to the pixel's open share instead.
vec3 background_light(inout Path path, bool is_linear, float share) {
#ifdef ENVIRONMENT_SHOWN_FROM
    if (path.kind >= ENVIRONMENT_SHOWN_FROM) {
        return share * path.weight * converted(environment(Cone(path.ray.direction, abs(path.spread))), IS_ENVIRONMENT_LINEAR, is_linear);
    }
#endif
#ifdef TRANSPARENT_BACKGROUND
    // One alpha cannot tint, so glass is made to look right over white.
    if (path.kind > REFRACTED) return vec3(0.0);
    path.open += factor_on_output(share) * smallest(path.weight);
    return share * (path.weight - smallest(path.weight)) / max(exposure, 1e-6);
#else
    if (path.kind > CAMERA) return share * path.weight * converted(background_along(path.ray), false, is_linear);
    path.open += share * smallest(path.weight);
    return vec3(0.0);
#endif
}

vec3 escape(inout Path path, bool is_linear) {
    float share = 1.0;
#ifdef CAUGHT_BY_GROUND
    float distance = path.kind == CAMERA ? target_distance : distance_to_ground(path.ray.origin, path.ray.direction);
    if (distance >= 0.0) share = ground_share(path.ray.origin + distance * path.ray.direction);
#endif
    return background_light(path, is_linear, share);
}

#ifdef HOLDOUTS
// The eye, mirrors and smooth glass see the background there. To other rays it is a surface like any other.
bool is_held_out(Path path, RayHit at) {
    return path.kind < GLOSSY && has(ints(world_table, at.material).z, IS_HOLDOUT);
}

vec3 hold_out(inout Path path, RayHit at, bool is_linear) {
#ifdef CAUGHT_BY_HOLDOUTS
    return background_light(path, is_linear, holdout_share(at.hit.position, at.hit.side * unit(at.hit.normal)));
#else
    return background_light(path, is_linear, 1.0);
#endif
}
#endif
