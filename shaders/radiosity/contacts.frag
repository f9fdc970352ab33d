// What stands on a patch or crosses it, found by rays along its outline: just above it, and then a little higher.
// The result is that thing's normal and a point of it, or zeros.
#include "patches/items.glsl"
#include "trace/hit.glsl"

uniform int side_count;

mat3x4 work() {
    mat3 points = mat3(intBitsToFloat(item(4, 0).xyz), intBitsToFloat(item(4, 1).xyz), intBitsToFloat(item(4, 2).xyz));
    vec3 up = intBitsToFloat(item(4, 3).xyz);
    mat3x4 contact = mat3x4(0.0);
    int ray = 0;
    do {
        bool is_high = ray >= side_count;
        vec3 way = points[1] - points[0], direction = unit(way);
        Intersection found = intersect(Ray(points[0] + float(is_high) * up, direction, 0.0, dot(way, direction)), NEAREST);
        if (found.instance >= 0 && contact[0].w == 0.0) {
            RayHit at = hit_of(found, direction, mat2x3(0.0));
            if (!is_high || abs(dot(at.facet, unit(up))) < 0.5) contact = mat3x4(vec4(at.facet, 1.0), vec4(at.hit.position, 0.0), vec4(0.0));
        }
        if (side_count > 1) points = mat3(points[1], points[2], points[0]);
    } while (++ray < 2 * side_count && contact[0].w == 0.0);
    return contact;
}
