// The radiosity equation at one node (Goral et al. 1984): E / pi = the sum over all patches j of F_j B_j.
//
// The form factor F_j is the share of the node's cosine-weighted rays that meet patch j (Nusselt's analogue), so it is
// never stored. Few rays would meet a small, bright patch, so as many again are aimed at those, and the two kinds
// are weighted by MIS.
#include "lib/environment.glsl"
#include "lib/sampling.glsl"
#include "patches/hits.glsl"
#include "patches/items.glsl"

const int MOST_RAYS = 16;

uniform isampler2D sent_table;
uniform ivec2 sent_form;
uniform int ray_count, aim_count;
uniform vec3 sphere_points[MOST_RAYS];
uniform uint turning_key;  // unless it is 0, each node mirrors those points in a random plane
// The target, with w = 0 for a direction in the sky; its normal, and the root of the aims' density over its area; and
// its radiance, which for the sky is already divided by the density.
uniform vec4 aims[3 * MOST_RAYS];

struct Node {
    vec3 position, N, facet;
};

// The density of the aimed rays over solid angle, were their target not slanted. That is near enough for the weights.
float aiming_pdf(float density_root, float distance) {
    return max(square(density_root * distance), 1e-30);
}

// Light goes straight through holes, translucent surfaces and glass. False if nothing goes on behind `found`.
bool pass_through(inout Ray ray, inout vec3 left, Intersection found, PatchPoint at) {
#ifdef SEE_THROUGH
    left *= clamp(interpolated(sent_table, at, 1).rgb, 0.0, 1.0);
#ifdef ABSORBS
    vec3 absorption = floats(world_table, ints(world_table, found.instance + MATERIAL_AND_GLOW).x + 2).rgb;
    if (found.side < 0.0) left *= exp(-absorption * (found.order - ray.start));
#endif
    ray.start = beyond(found);
    return found.instance >= 0 && !has(found.flags, IS_OPAQUE) && largest(left) > 1e-3;
#else
    return false;
#endif
}

// The radiance along a cosine-weighted ray, and how much of it reaches the sky.
vec4 seen_along(Ray ray, float pdf) {
    vec4 sum = vec4(0.0), sky = vec4(textureLod(environment_image, equirectangular(ray.direction), 0.0).rgb, 1.0);
    vec3 left = vec3(1.0);
    bool goes_on = true;
    do {
        Intersection found = intersect(ray, NEAREST);
        if (goes_on) {
            PatchPoint at = patch_at(sent_table, sent_form, spot_met(found));
            vec4 sent = max(interpolated(sent_table, at, 0), 0.0);
            sent = vec4(sent.rgb * power_heuristic(pdf, aiming_pdf(sent.a, found.order)), 0.0);
            sum += vec4(left, largest(left)) * (found.instance < 0 ? sky : sent);
            goes_on = pass_through(ray, left, found, at);
        }
    } while (goes_on);
    return sum;
}

vec3 left_along(Ray ray) {
#ifdef SEE_THROUGH
    vec3 left = vec3(1.0);
    bool goes_on = true;
    do {
        Intersection found = intersect(ray, BLOCKER);
        if (goes_on) {
            vec3 behind = left;
            goes_on = pass_through(ray, behind, found, patch_at(sent_table, sent_form, spot_met(found)));
            left = found.instance < 0 ? left : goes_on ? behind : vec3(0.0);
        }
    } while (goes_on);
    return left;
#else
    return vec3(intersect(ray, BLOCKER).instance < 0);
#endif
}

// How the light from one direction would change if the normal were tilted.
vec3 gradient_of(vec3 light, vec3 direction, vec3 N) {
    float cosine = dot(direction, N);
    return dot(light, vec3(1.0 / 3.0)) * (direction - cosine * N) / max(cosine, 0.15);
}

mat3x4 work() {
    Node node = Node(intBitsToFloat(item(3, 0).xyz), intBitsToFloat(item(3, 1).xyz), intBitsToFloat(item(3, 2).xyz));
    vec4 sum = vec4(0.0);
    vec2 random = sobol(item_number(), turning_key);
    vec3 gradient = vec3(0.0), mirror = float(turning_key > 0u) * vec3(on_circle(random.x) * sqrt(1.0 - square(random.y)), random.y);
    for (int i = 0; i < ray_count; i++) {
        vec3 direction = unit(node.N + 0.9999 * reflect(sphere_points[i], mirror));
        float pdf = max(dot(direction, node.N), 1e-6) / PI;
        direction -= 2.0 * min(dot(direction, node.facet), 0.0) * node.facet;  // a smooth normal may lean past its triangle
        vec4 light = seen_along(Ray(node.position, direction, 0.0, ENDLESS), pdf);
        sum += light;
        gradient += gradient_of(light.rgb, direction, node.N);
    }
    for (int i = 0; i < aim_count; i++) {
        vec4 target = aims[3 * i], normal = aims[3 * i + 1];
        vec3 way = target.xyz - target.w * node.position, direction = unit(way);
        float distance = dot(way, direction), pdf = dot(direction, node.N) / PI, cosine = -dot(direction, normal.xyz);
        if (pdf > 0.0 && cosine >= 0.0) {
            float own_pdf = aiming_pdf(normal.w, distance);
            vec3 light = aims[3 * i + 2].rgb * pdf * (target.w > 0.0 ? power_heuristic(own_pdf, pdf) * cosine / own_pdf : 1.0);
            light *= left_along(Ray(node.position, direction, 0.0, target.w > 0.0 ? distance * (1.0 - 16.0 * ORDER_STEP) : ENDLESS));
            sum += vec4(light, 0.0);
            gradient += gradient_of(light, direction, node.N);
        }
    }
    return mat3x4(sum, vec4(gradient, 0.0), vec4(0.0));
}
