// The hit, as a ray finds it: from its triangle's corners, and from how wide the ray is there.
#include "lib/color.glsl"
#include "lib/hit.glsl"
#include "trace/bvh.glsl"

struct RayHit {
    Hit hit;
    Footprint footprint;
    int instance, flags, material;
    vec3 facet;       // the triangle's own normal, on the side that is met
    float clearance;  // rounding may put the position this far off the triangle
    float bulge;      // how far the smooth surface that the normals describe stands above it
    float curvature;  // of that surface; above 0 where it bulges towards the ray
    mat3 corners, corner_normals;
    vec3 weights;
};

mat3x4 corner_values(int first, int triangle_number, vec4 otherwise) {
    return first < 0 ? mat3x4(otherwise, otherwise, otherwise) : three_floats(mesh_table, first + 3 * triangle_number);
}

vec4 to_linear(vec4 color) {
    return vec4(srgb_to_linear(color.rgb), color.a);
}

// `width` holds the steps from this ray to those of the next pixel across and down, where they pass the hit.
RayHit hit_of(Intersection found, vec3 direction, mat2x3 width) {
    RayHit at;
    at.instance = found.instance;
    at.flags = found.flags;
    ivec4 record = ints(world_table, found.instance + MATERIAL_AND_GLOW);
    at.material = record.x;
    at.weights = vec3(1.0 - found.weights.x - found.weights.y, found.weights);
    ivec4 first = ints(world_table, found.instance + ATTRIBUTES);
    int quad = record.w + 4 * (found.triangle >> 1);
    bool is_second = has(found.triangle, 1);
    int number = is_second ? ints(mesh_table, quad + 3).y : ints(mesh_table, quad + 3).x;
    mat3x4 rows = three_floats(world_table, found.instance + TO_WORLD);

    // The triangle in the world. Products are taken at unit size, so that none overflows.
    mat3 in_mesh = corners_of(three_floats(mesh_table, quad), is_second), to_world = transpose(mat3(rows));
    vec3 place = vec3(rows[0].w, rows[1].w, rows[2].w);
    at.corners = to_world * in_mesh + mat3(place, place, place);
    at.hit.position = to_world * (in_mesh * at.weights) + place;
    vec3 ab = to_world * (in_mesh[1] - in_mesh[0]), ac = to_world * (in_mesh[2] - in_mesh[0]);
    float size = max(largest(max(abs(ab), abs(ac))), 1e-30), mirroring = has(found.flags, IS_MIRRORED) ? -1.0 : 1.0;
    vec3 crossed = cross(ab / size, ac / size);
    at.facet = unit(dot(crossed, direction) < 0.0 ? crossed : -crossed);
    mat3 magnitudes = mat3(abs(to_world[0]), abs(to_world[1]), abs(to_world[2]));
    vec3 rounded = magnitudes * max(max(abs(in_mesh[0]), abs(in_mesh[1])), abs(in_mesh[2])) + abs(place);
    at.clearance = 1e-6 * dot(abs(at.facet), rounded) + 4e-6 * largest(abs(at.hit.position));

    // Normals take the cofactors, which exist for flattened objects too.
    mat3 turn = to_world / largest(magnitudes * vec3(1.0));
    mat3 normals = mat3(corner_values(first.x, number, vec4(0.0)));
    mat3 N = mirroring * mat3(cross(turn[1], turn[2]), cross(turn[2], turn[0]), cross(turn[0], turn[1])) * normals;
    N = at.corner_normals = mat3(unit(N[0]), unit(N[1]), unit(N[2]));
    at.hit.side = found.side;
    at.hit.normal = N * at.weights;
    if (dot(at.hit.normal, at.hit.normal) < 1e-12) at.hit.normal = found.side * at.facet;
    float height = at.weights.y * dot(ab, N[1] - at.hit.normal) + at.weights.z * dot(ac, N[2] - at.hit.normal);
    at.bulge = has(found.flags, IS_CURVED) ? max(found.side * height, 0.0) : 0.0;
    float turning = dot(ab / size, N[1] - N[0]) + dot(ac / size, N[2] - N[0]);
    at.curvature = has(found.flags, IS_CURVED) ? found.side * turning / (dot(ab, ab / size) + dot(ac, ac / size)) : 0.0;

    // The neighbouring rays meet the triangle's plane (Igehy 1999), which gives the steps in the weights.
    at.footprint.position = width - outerProduct(direction, at.facet * width) / min(dot(at.facet, direction), -1e-4);
    mat2x3 duals = mat2x3(cross(ac / size, crossed), cross(crossed, ab / size)) / max(dot(crossed, crossed), 1e-30);
    mat2x3 steps = mat2x3(-1.0, 1.0, 0.0, -1.0, 0.0, 1.0) * (transpose(duals) * (at.footprint.position / size));

    mat3x4 uvs = corner_values(first.y, number, vec4(0.0));
    at.hit.uv = (uvs * at.weights).xy;
    at.hit.uv2 = (uvs * at.weights).zw;
    at.footprint.uv = mat2(uvs * steps);
    at.footprint.uv2 = mat2((uvs * steps[0]).zw, (uvs * steps[1]).zw);
    vec4 own_space = floats(world_table, found.instance + CENTER_AND_UNIT);
    at.hit.mesh_position = own_space.xyz + own_space.w * (in_mesh * at.weights);
    at.footprint.mesh_position = own_space.w * in_mesh * steps;
    at.hit.stretch = dot(to_world * unit(normals * at.weights), unit(at.hit.normal)) / own_space.w;

    at.hit.color = vec4(1.0);
#ifdef HAS_COLORS
    mat3x4 colors = corner_values(first.z, number, vec4(1.0));
    if (has(ints(world_table, at.material).z, IS_LINEAR)) colors = mat3x4(to_linear(colors[0]), to_linear(colors[1]), to_linear(colors[2]));
    at.hit.color = clamp(colors * at.weights, 0.0, 1.0);
#endif
    at.hit.tangent = vec4(0.0);
#ifdef HAS_TANGENTS
    mat3x4 tangents = corner_values(first.w, number, vec4(0.0));
    mat3 along = turn * mat3(tangents);
    at.hit.tangent = vec4(mat3(unit(along[0]), unit(along[1]), unit(along[2])) * at.weights, mirroring * (tangents * at.weights).w);
#endif
    return at;
}

// Where a ray starts that leaves the hit, so that it does not meet the same surface again.
vec3 leaving(RayHit at, vec3 direction) {
    return at.hit.position + (dot(direction, at.facet) < 0.0 ? -at.clearance : at.clearance) * at.facet;
}

// A shading normal can send a ray to the wrong side of its triangle. Such a ray is mirrored to the right one.
vec3 kept_on_side(RayHit at, vec3 direction, float side) {
    return direction - 2.0 * side * min(side * dot(direction, at.facet), 0.0) * at.facet;
}
