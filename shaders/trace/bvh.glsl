// Where a ray meets the scene. `drawlist/trace/top_level.py` says what its BVHs are, and `geometry/bvh.py` how they lie.
#include "lib/math.glsl"
#include "trace/instances.glsl"

uniform ivec2 top_tree, loose_tree;  // the address and the number of their nodes
uniform int loose_quads;
uniform float loose_unit;

const float ENDLESS = 1e30;

struct Ray {
    vec3 origin, direction;
    float start, end;  // of the orders that count
};

// Of faces in the same place, the later object's is met first, and a front before a back, as in the rasteriser. So
// they are met by their `order`, which is their distance changed by a few steps of this share.
const float ORDER_STEP = 4e-6, MOST_REORDERED = 140.0 * ORDER_STEP;

struct Intersection {
    int instance;            // its address, or -1 if nothing is met
    int triangle;            // twice its quad's number, plus 1 for the second
    int flags;
    vec2 weights;            // of the second and third corner
    float side;              // 1 for the front, -1 for the back
    float order;
};

const int NEAREST = 0;
const int NEAREST_SEEN = 1;  // but for the backs of one-sided surfaces
const int BLOCKER = 2;       // any opaque surface, or else the nearest
const int CASTER = 3;        // the same, of objects that cast shadows
const int OCCLUDER = 4;      // as BLOCKER, for rays that glass does not stop

// A ray's way through one BVH.
struct Walk {
    vec3 origin, inverse_direction;
    int nodes, count, next;
    bool is_packed;  // a mesh's nodes take one texel each, and others two
    float row_height;
};

// Any blocker will do, so shadow rays share one list of nodes, which then stays in the cache.
Walk walk_of(isampler2D table, Ray ray, ivec2 tree, bool is_packed, int query) {
    ivec3 is_negative = ivec3(lessThan(ray.direction, vec3(0.0)));
    if (OCTANTS > 1 && query < BLOCKER) tree.x += (is_packed ? 1 : 2) * tree.y * (is_negative.x + 2 * is_negative.y + 4 * is_negative.z);
    float cells = is_packed ? 2097152.0 : 1.0;
    vec3 direction = mix(cells * ray.direction, vec3(1e-25), equal(ray.direction, vec3(0.0)));
    return Walk(cells * ray.origin, 1.0 / direction, tree.x, tree.y, 0, is_packed, row_height(table));
}

// The next leaf whose box the ray enters (Kay and Kajiya 1986), or -1.
int next_leaf(isampler2D table, inout Walk walk, float start, float end) {
    vec3 backwards = min(walk.inverse_direction, 0.0), forwards = max(walk.inverse_direction, 0.0);
    start *= 1.0 - MOST_REORDERED;
    end *= 1.0 + MOST_REORDERED;
    int leaf = -1;
    do {
        vec2 place = place_of(walk.nodes + (walk.is_packed ? 1 : 2) * walk.next, walk.row_height);
        ivec4 node = ints(table, place);
        vec3 low = walk.is_packed ? vec3(node.xyz >> 10) : intBitsToFloat(node.xyz);
        vec3 sides = walk.is_packed ? intBitsToFloat(((node.xyz & 1023) << 18) + (127 << 23)) : floats(table, place + NEXT_TEXEL).xyz;
        vec3 to_low = (low - walk.origin) * walk.inverse_direction;
        vec3 entries = to_low + sides * backwards, exits = to_low + sides * forwards;
        bool enters = max(max(entries.x, entries.y), max(entries.z, start)) * 0.999999 <= min(min(exits.x, exits.y), min(exits.z, end));
        leaf = enters && node.w >= 0 ? node.w : leaf;
        walk.next += enters ? 1 : max(-node.w, 1);
    } while (leaf < 0 && walk.next < walk.count);
    return leaf;
}

// By the volumes that the ray spans with each edge. Two triangles get the same for the edge that they share, with
// opposite signs, so no ray slips between them. `met` has what is known before: which triangle it is, and its front.
void meet_triangle(inout Intersection found, Ray ray, mat3 corners, Intersection met, int query) {
    vec3 a = corners[0] - ray.origin, b = corners[1] - ray.origin, c = corners[2] - ray.origin;
    vec3 bc = corners[2] - corners[1], ca = corners[0] - corners[2], ab = corners[1] - corners[0], normal = cross(ca, ab);
    vec3 volumes = ray.direction * mat3(cross(bc, b + c), cross(ca, c + a), cross(ab, a + b));
    float facing = dot(ray.direction, normal), winding = facing < 0.0 ? 1.0 : -1.0, sum = volumes.x + volumes.y + volumes.z;
    met.side *= winding;
    met.weights = volumes.yz / sum;
    float steps = float(met.side < 0.0) + 0.5 * float(has(met.flags, IS_OPAQUE)) - float(met.flags >> RANK_SHIFT);
    met.order = dot(a, normal) / facing * (1.0 + ORDER_STEP * steps);

    bool is_met = smallest(winding * volumes) >= -1e-6 * abs(sum) && sum != 0.0 && facing != 0.0;
#ifdef ONE_SIDED
    is_met = is_met && !(query == NEAREST_SEEN && met.side < 0.0 && has(met.flags, IS_ONE_SIDED));
#endif
    if (is_met && met.order > ray.start && met.order < found.order) found = met;
}

// The two triangles of a quad, from its three texels.
mat3 corners_of(mat3x4 quad, bool is_second) {
    vec3 a = quad[0].xyz, b = vec3(quad[0].w, quad[1].xy), c = vec3(quad[1].zw, quad[2].x), d = quad[2].yzw;
    return is_second ? mat3(a, c, d) : mat3(a, b, c);
}

void meet_quad(inout Intersection found, Ray ray, isampler2D table, vec2 place, Intersection met, int query) {
    mat3x4 quad = mat3x4(floats(table, place), floats(table, place + NEXT_TEXEL), floats(table, place + 2.0 * NEXT_TEXEL));
    meet_triangle(found, ray, corners_of(quad, false), met, query);
    met.triangle++;
    meet_triangle(found, ray, corners_of(quad, true), met, query);
}

bool goes_on(Walk walk, Intersection found, int query) {
    return walk.next < walk.count && !(query >= BLOCKER && has(found.flags, IS_OPAQUE));
}

// Here and below, the direction does not stay a unit vector, so distances stay the world's. Nothing must be found yet.
void meet_loose_quads(inout Intersection found, Ray ray, int query) {
    const int FLAG_BITS = 14;
    ray = Ray(ray.origin / loose_unit, ray.direction / loose_unit, ray.start, ray.end);
    Walk walk = walk_of(world_table, ray, loose_tree, false, query);
    int quads = loose_quads;
    do {
        int leaf = next_leaf(world_table, walk, ray.start, found.order), flags = leaf & ((1 << FLAG_BITS) - 1);
        if (leaf >= 0 && (query != CASTER || has(flags, CASTS))) {
            int address = quads + 4 * (leaf >> FLAG_BITS);
            Intersection met = Intersection(address, 0, flags, vec2(0.0), has(flags, IS_MIRRORED) ? -1.0 : 1.0, 0.0);
            meet_quad(found, ray, world_table, place_of(address, walk.row_height), met, query);
        }
    } while (goes_on(walk, found, query));
    ivec2 source = ints(world_table, max(found.instance, 0) + 3).xy;  // so far that is the quad's address
    found.triangle += 2 * source.y;
    found.instance = found.instance < 0 ? -1 : instance_address(source.x);
}

void meet_instance(inout Intersection found, Ray ray, int instance, int query) {
    mat3x4 to_mesh = three_floats(world_table, instance + TO_MESH);
    ivec4 mesh = ints(world_table, instance + MESH_AND_FLAGS);
    if (query == CASTER && !has(mesh.w, CASTS)) return;
    ray = Ray(vec4(ray.origin, 1.0) * to_mesh, vec4(ray.direction, 0.0) * to_mesh, ray.start, ray.end);
    Walk walk = walk_of(mesh_table, ray, mesh.xy, true, query);
    do {
        int leaf = next_leaf(mesh_table, walk, ray.start, found.order);
        if (leaf >= 0) {
            Intersection met = Intersection(instance, 2 * leaf, mesh.w, vec2(0.0), 1.0, 0.0);
            meet_quad(found, ray, mesh_table, place_of(mesh.z + 4 * leaf, walk.row_height), met, query);
        }
    } while (goes_on(walk, found, query));
}

Intersection intersect(Ray ray, int query) {
    Intersection found = Intersection(-1, 0, 0, vec2(0.0), 0.0, ray.end);
#ifdef LOOSE_QUADS
    meet_loose_quads(found, ray, query);
#endif
#ifdef INSTANCED
    Walk walk = walk_of(world_table, ray, top_tree, false, query);
    do {
        int leaf = next_leaf(world_table, walk, ray.start, found.order);
        if (leaf >= 0) meet_instance(found, ray, instance_address(leaf), query);
    } while (goes_on(walk, found, query));
#endif
    return found;
}

// The start for the same ray, to find what lies behind an intersection.
float beyond(Intersection found) {
    return found.order * (1.0 + 0.25 * ORDER_STEP);
}

// llvmpipe ends every loop after one turn, once a pixel's loops have had 65,535. So this tries a loop of two.
// `count` is any uniform above 0, which keeps the compiler from working the answer out.
bool loops_were_cut(int count) {
    int turns = 0, two = min(count + 1, 2);
    for (int left = two; left > 0; left >>= 1) turns++;
    return turns < two;
}
