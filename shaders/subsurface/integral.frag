// The integral of Rd(|x - y|) E(y) over an object, for one node x. It walks a BVH of the object's patches, in which
// whatever is far, or small beside the mean free path, counts as one point (Jensen and Buhler 2002).
//
// The light from within `near` of x is left out, for each pixel to take from its own E. So shadows and bumps stay sharp
// however short the mean free path is. The second result is that share.
#include "patches/items.glsl"
#include "subsurface/dipole.glsl"

uniform isampler2D sender_table;  // see `drawlist/subsurface/senders.py`

const float FAR = 4.0;  // radii

// The integral of Rd over the triangle between the foot of x and one side, by Gauss's rule over its angle. The side is
// `across` from the foot, and runs from `ends.x` to `ends.y`; x is `height` above the foot.
vec3 over_sector(Dipole dipole, float across, vec2 ends, float height, float near) {
    const vec4 PLACES = vec4(0.0694318, 0.3300095, 0.6699905, 0.9305682), WEIGHTS = vec4(0.1739274, 0.3260726, 0.3260726, 0.1739274);
    vec2 angles = atan(ends / max(abs(across), 1e-30));
    vec4 reaches = abs(across) / max(cos(mix(vec4(angles.x), vec4(angles.y), PLACES)), 1e-6);
    vec4 radii = max(sqrt(reaches * reaches + height * height), near);
    mat4x3 outside = mat4x3(dipole_beyond(dipole, radii.x), dipole_beyond(dipole, radii.y), dipole_beyond(dipole, radii.z), dipole_beyond(dipole, radii.w));
    return sign(across) * (angles.y - angles.x) / (2.0 * PI) * (dipole_beyond(dipole, max(abs(height), near)) - outside * WEIGHTS);
}

vec3 from_patch(Dipole dipole, int address, vec3 x, vec3 N, float near) {
    mat3 corners = mat3(three_floats(sender_table, address)) - mat3(x, x, x), E = mat3(three_floats(sender_table, address + 3));
    vec3 facet = unit(cross(unit(corners[1] - corners[0]), unit(corners[2] - corners[0])));
    vec3 share = vec3(0.0), weights = vec3(0.0);
    float height = dot(corners[0], facet), size = 0.0;
    for (int k = 0; k < 3; k++) {
        vec3 along = unit(corners[1] - corners[0]);
        vec2 ends = vec2(dot(corners[0], along), dot(corners[1], along));
        float across = dot(cross(corners[0], along), facet);
        share += over_sector(dipole, across, ends, height, dot(facet, N) > 0.0 ? near : 0.0);
        weights = vec3(weights.yz, max(across, 0.0) * (ends.y - ends.x));
        size = max(size, ends.y - ends.x);
        corners = mat3(corners[1], corners[2], corners[0]);
    }
    // E is taken near x if the light spreads little, and otherwise at the centroid.
    weights = weights.yzx / max(dot(weights, vec3(1.0)), 1e-37);
    vec3 spread = min((length(corners * weights) + 2.0 / dipole.extinction) / size, 1.0);
    return max(share, 0.0) * mix(E * weights, E * vec3(1.0 / 3.0), spread);
}

mat3x4 work() {
    ivec4 place = item(4, 0), facing = item(4, 1);  // with the address and the number of the object's BVH nodes
    vec4 scattering = intBitsToFloat(item(4, 2)), absorption = intBitsToFloat(item(4, 3));  // with the ior, and `near`
    Dipole dipole = dipole_for(scattering.rgb, absorption.rgb, scattering.w);
    vec3 x = intBitsToFloat(place.xyz), sum = vec3(0.0);
    float near = absorption.w, shortest_path = 1.0 / largest(dipole.extinction);
    int next = 0;
    do {
        int leaf = -1;
        do {
            if (next < facing.w) {
                vec4 sphere = floats(sender_table, place.w + 3 * next), light = floats(sender_table, place.w + 3 * next + 1);
                int link = ints(sender_table, place.w + 3 * next + 2).x;
                float r = distance(x, sphere.xyz);
                bool is_point = FAR * sphere.w < max(r, shortest_path) && (r > near || 8.0 * near < shortest_path);
                if (is_point) sum += dipole_profile(dipole, r, light.w) * light.rgb;
                leaf = !is_point && link >= 0 ? link : leaf;
                next += is_point ? max(-link, 1) : 1;
            }
        } while (leaf < 0 && next < facing.w);
        if (leaf >= 0) sum += from_patch(dipole, leaf, x, intBitsToFloat(facing.xyz), near);
    } while (next < facing.w);
    return mat3x4(vec4(sum, 0.0), vec4(dipole_beyond(dipole, 0.0) - dipole_beyond(dipole, near), 0.0), vec4(0.0));
}
