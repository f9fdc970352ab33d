// Percentage-closer soft shadows (PCSS; Fernando 2005): find how far away the blockers are, and then filter the map
// over the disc that the light's rays cut through them. Every pixel uses the same taps, so there is no noise.
#include "shadows/pcf.glsl"

#if MAP_LIGHTS > SHARP_MAP_LIGHTS
const int MOST_TAPS = 256;
const mat2 GOLDEN_TURN = mat2(-0.7373688781, 0.6754902943, -0.6754902943, -0.7373688781);  // Vogel 1979

struct Receiver {
    vec3 place;  // map space
    vec2 slope;  // of its tangent plane's depth
    vec2 off_axis;  // its place in the map's plane at distance 1 from a lamp
    mat2 disc;   // from the unit disc to the light's outline, for each unit of depth behind the blocker
};

Receiver receiver_on(ShadowMap map, vec4 place) {
    vec3 here = place.xyz / place.w, N = unit(v_normal);
    vec3 first = unit(cross(N, abs(N.x) < 0.7 ? vec3(1, 0, 0) : vec3(0, 1, 0)));
    vec3 normal = cross(unit(on_map(map, place, first)), unit(on_map(map, place, cross(N, first))));
    vec2 slope = -normal.xy / (normal.z == 0.0 ? 1e-9 : normal.z);

    // Away from the map's axis, a round lamp's outline is stretched outwards.
    vec2 off_axis = map.window.xy + here.xy * map.window.zw;
    mat2 stretch = mat2(1.0) + outerProduct(off_axis, off_axis) / (1.0 + sqrt(1.0 + dot(off_axis, off_axis)));
    return Receiver(here, slope, off_axis, mat2(map.spread.x, 0.0, 0.0, map.spread.y) * stretch);
}

// The depth from the receiver up to its blockers, or 0: x is the mean, y leans to the lowest and z to the highest.
// Only those within the cone towards the light count.
vec3 blocker_gaps(ShadowMap map, Receiver receiver, float widest, int taps) {
    vec3 weights = vec3(0.0), gaps = vec3(0.0);
    vec2 direction = vec2(1.0, 0.0);
    for (int tap = 0; tap < taps; tap++) {
        float share = (float(tap) + 0.5) / float(taps);  // denser in the middle, where contact shadows are
        vec2 offset = receiver.disc * direction * share * widest;
        float depth = textureLod(shadow_depths, in_atlas(map, receiver.place.xy + offset), 0.0).r;
        float gap = receiver.place.z - depth, above_plane = gap + dot(receiver.slope, offset);
        // Seen from the lamp, a blocker lies on the receiver's side of it.
        float facing = 1.0 + dot(receiver.off_axis, receiver.off_axis + offset * map.window.zw);
        if (depth < 1.0 && gap > 0.0 && facing > 0.0 && above_plane > 0.1 * gap) {
            float lowness = min(widest / gap, 1e3), in_cone = 1.0 - smoothstep(0.85, map.leeway, share * lowness);
            vec3 weight = share * in_cone * vec3(1.0, lowness * lowness * lowness, 1.0 / square(lowness));
            weights += weight;
            gaps += weight * gap;
        }
        direction = GOLDEN_TURN * direction;
    }
    return gaps / max(weights, 1e-20);
}

// The share of the light that gets past blockers at one gap. Those lower than `least` times that are not counted.
float lit_share(ShadowMap map, Receiver receiver, float gap, float least, float sharp) {
    float radius_in_texels = gap * max(map.spread.x, map.spread.y) * map.tile.z, lit = 0.0;
    if (radius_in_texels < 0.5) return sharp;
    int taps = clamp(int(8.0 * radius_in_texels), 16, MOST_TAPS);
    vec2 direction = vec2(1.0, 0.0);
    for (int tap = 0; tap < taps; tap++) {
        vec2 offset = receiver.disc * direction * gap * sqrt((float(tap) + 0.5) / float(taps));
#ifdef STIPPLED_MAPS
        offset = round((receiver.place.xy + offset) * map.tile.z) / map.tile.z - receiver.place.xy;  // amid four texels
#endif
        lit += is_lit(map, receiver.place + vec3(offset, min(dot(receiver.slope, offset), 0.0) - least * gap));
        direction = GOLDEN_TURN * direction;
    }
    return mix(sharp, lit / float(taps), smoothstep(0.5, 2.0, radius_in_texels));
}

float soft_visibility(int i) {
    ShadowMap map;
    vec4 place;
    float sharp;
    if (!look_up(i, map, place, sharp)) return 1.0;
    Receiver receiver = receiver_on(map, place);

    vec3 wide = blocker_gaps(map, receiver, max(receiver.place.z - map.nearest_blocker, 1e-9), 48);
    if (wide.x == 0.0) return sharp;
    // The map holds a blocker's top, but its lower rim makes the penumbra. So look again, closer in and lower down.
    vec3 close = blocker_gaps(map, receiver, 1.3 * mix(wide.x, wide.y, 0.5), 96);
    float low = 0.95 * max(close.y, 0.6 * min(close.x, 2.0 * close.y));
    float S = lit_share(map, receiver, low, 0.35, sharp);

    // A much higher blocker, such as a roof over a stool, casts its own wide penumbra as well.
    float is_layered = smoothstep(1.8, 2.6, wide.z / max(low, 1e-9));
    if (is_layered > 0.0 && S > 0.0) S = mix(S, min(S, lit_share(map, receiver, wide.z, 0.5, 1.0)), is_layered);
    return S;
}
#endif
