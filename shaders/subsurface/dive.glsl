// For path tracing: where the light went in that comes out at a hit. A point is picked on a disc around the hit, by the
// dipole's profile, and a ray along the disc's axis finds the object from there (King et al. 2013).
#include "subsurface/medium.glsl"
#include "trace/path.glsl"

const vec3 AXIS_CHANCES = vec3(0.25, 0.25, 0.5);  // the last axis is the normal
const int MOST_PROBED = 12;

// The radius beyond which this share of one source's light comes out, in mean free paths, by Newton's method.
float radius_beyond(float share, float z, float decay) {
    float k = decay * z, target = -log(share), y = min(target, log(1.0 + target / max(k, 1e-9)));  // y = log(d / z)
    for (int i = 0; i < 4; i++) y -= (y + k * (exp(y) - 1.0) - target) / (1.0 + k * exp(y));
    return z * sqrt(max(exp(2.0 * y) - 1.0, 0.0));
}

// The density of such points over the surface, times the area of a square with this side. All is in the disc's axes.
float dive_pdf(Dipole dipole, vec3 chances, vec3 offset, vec3 facet, float side) {
    mat3 profiles = mat3(
        dipole_profile(dipole, length(offset.yz), side), dipole_profile(dipole, length(offset.zx), side), dipole_profile(dipole, length(offset.xy), side)
    );
    return dot(chances / max(dipole_beyond(dipole, 0.0), 1e-20), profiles * (AXIS_CHANCES * abs(facet)));
}

// Aims the path's ray at that point, from just above it. The result is Rd over the density.
vec3 dive(inout Path path, RayHit at, vec4 random) {
    Dipole dipole = dipole_of(at);
    vec3 totals = dipole_beyond(dipole, 0.0), chances = totals / max(dot(totals, vec3(1.0)), 1e-20);
    vec3 color = random.x < chances.x ? vec3(1.0, 0.0, 0.0) : random.x < chances.x + chances.y ? vec3(0.0, 1.0, 0.0) : vec3(0.0, 0.0, 1.0);
    float path_length = 1.0 / dot(color, dipole.extinction), decay = dot(color, dipole.decay);
    float real = dot(color, source_beyond(dipole, 0.0, 1.0)) / max(dot(color, totals), 1e-20);
    bool is_real = random.z < real;
    float share = max(is_real ? random.z / real : (random.z - real) / (1.0 - real), 1e-6);
    float radius = path_length * radius_beyond(share, is_real ? 1.0 : dipole.height, decay);
    // All but a 300th of the light comes from within this; with absorption, from much nearer.
    float reach = radius + dipole.height * 300.0 / smallest(dipole.extinction * (1.0 + 50.0 * dipole.decay));

    // What is too short for floats to resolve comes out where it went in.
    path.ray = Ray(at.hit.position + 2.0 * at.clearance * at.facet, -at.facet, 0.0, ENDLESS);
    if (1.0 < 30.0 * at.clearance * smallest(dipole.extinction)) return totals;

    mat3 axes = basis_around(at.facet), disc = random.y < 0.25 ? mat3(axes[1], axes[2], axes[0]) : random.y < 0.5 ? mat3(axes[2], axes[0], axes[1]) : axes;
    Ray probe = Ray(at.hit.position + disc * vec3(radius * on_circle(random.w), reach), -disc[2], 0.0, 2.0 * reach);
    int object = ints(world_table, at.instance + OBJECT_AND_OUTSIDE).x, turns = 0;
    // One of the hits is kept, each as likely as the rest (reservoir sampling). `luck` is stretched to be used again, and
    // starts as the digits that picking the axis left unused.
    float count = 0.0, luck = fract(64.0 * random.y), picked_side = 0.0;
    Intersection picked = Intersection(-1, 0, 0, vec2(0.0), 0.0, 0.0);
    do {
        Intersection found = intersect(probe, NEAREST);
        if (probe.start < probe.end) {
            ivec2 owner = ints(world_table, max(found.instance, 0) + OBJECT_AND_OUTSIDE).xy;
            float sides = found.instance >= 0 && owner.x == object ? 2.0 - float(abs(owner.y)) : 0.0;
            count += sides;
            luck *= max(count, 1.0);
            if (luck < sides) {  // each side that takes light is as likely as any other
                picked = found;
                picked_side = owner.y != 0 ? float(owner.y) : luck < 1.0 ? 1.0 : -1.0;
            }
            luck = luck < sides ? fract(luck) : (luck - sides) / max(count - sides, 1.0);
            probe.start = found.instance < 0 ? probe.end : beyond(found);
        }
    } while (probe.start < probe.end && ++turns < MOST_PROBED);
    if (picked.instance < 0) return vec3(0.0);

    RayHit entry = hit_of(picked, probe.direction, mat2x3(0.0));
    vec3 outwards = entry.facet * picked.side * picked_side, offset = entry.hit.position - at.hit.position;
    path.ray = Ray(entry.hit.position + 2.0 * entry.clearance * outwards, -outwards, 0.0, ENDLESS);
    float pdf = dive_pdf(dipole, chances, offset * axes, outwards * axes, path_length);
    return count * dipole_profile(dipole, length(offset), path_length) / max(pdf, 1e-30);
}
