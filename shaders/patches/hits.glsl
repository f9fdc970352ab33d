// The spot that a ray meets.
#include "patches/lookup.glsl"
#include "trace/bvh.glsl"

// If it meets nothing, any spot.
Spot spot_met(Intersection found) {
    if (found.instance < 0) found = Intersection(first_instance, 0, 0, vec2(0.0), 1.0, 0.0);
    ivec4 record = ints(world_table, found.instance + MATERIAL_AND_GLOW);
    ivec4 quad = ints(mesh_table, record.w + 4 * (found.triangle >> 1) + 3);
    ivec2 number_and_turn = has(found.triangle, 1) ? quad.yw : quad.xz;
    vec3 turned = vec3(1.0 - found.weights.x - found.weights.y, found.weights);
    vec3 weights = number_and_turn.y == 0 ? turned : number_and_turn.y == 1 ? turned.zxy : turned.yzx;
    return Spot(record.z, number_and_turn.x, found.side, mat4x3(weights, vec3(0.0), vec3(0.0), vec3(0.0)));
}
