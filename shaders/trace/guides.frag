// The colour or the normal of the first surface that is no mirror or smooth glass. They show the denoiser the edges.
#include "trace/bsdf.glsl"
#include "trace/random_paths.glsl"

uniform bool shows_normals;

bool advance(inout Path path, inout mat2x4 notes) {
    Intersection found = follow(path);
    if (found.instance < 0) return next_path(path, notes);
    RayHit at = hit_on(path, found, spreads_paths ? 2.0 : 1.0);
    Surface surface = surface_of(at);
    Point point = point_of(at, -path.ray.direction);
    Scattering next = scatter(bsdf_of(at, surface, point), at, random_for(FOR_CHOICES, notes).x, vec2(0.0));
    bool slips = slips_through(surface, notes);
    hits_so_far++;
    if (!slips && (next.kind == SCATTERED || path.bounce == bounces || (next.kind == GLOSSY && surface.metallic < 0.5 && surface.transmission == 0.0))) {
        path.light += shows_normals ? point.N : path.weight * min(surface.T * surface.kd + surface.ke, 1.0);
        return next_path(path, notes);
    }
    if (!slips) {
        path.weight *= min(next.weight, 1.0);
        path.kind = max(path.kind, next.kind);
        path.bounce++;
    }
    if (slips || next.is_unbent) go_through(path, found, at, surface);
    else turn(path, found, at, surface, kept_on_side(at, next.direction, next.goes_through ? -1.0 : 1.0));
    return true;
}
