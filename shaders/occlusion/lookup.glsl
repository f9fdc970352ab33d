// The share of the light that reaches a point, from the rays that were traced near it in the picture.
#include "lib/color.glsl"

#if defined(OCCLUDED_SURFACES) || defined(CAUGHT_BY_HOLDOUTS) || defined(CAUGHT_BY_GROUND)
uniform sampler2D occlusion_atlas;
uniform ivec3 occlusion_layers[4];  // the width, the height and the top row of each
uniform mat4 to_occlusion;          // from world space to the whole picture's clip space
uniform float occlusion_width;      // of the whole picture, in the picture plane

// A weighted sum, and the sum of the weights. The window is three texels wide wherever it lies, so it holds every ray
// once. Texels of other surfaces count only if there are no others, which keeps halos away.
vec2 sum_around(int layer, vec4 clip, vec4 point, vec3 N) {
    ivec3 form = occlusion_layers[layer];
    vec2 low = clamp((clip.xy / clip.w * 0.5 + 0.5) * vec2(form.xy) - 1.5, vec2(0.0), vec2(form.xy) - 3.0), sum = vec2(0.0);
    float texel_width = occlusion_width * clip.w / float(form.x);
    for (int tap = 0; tap < 16; tap++) {
        vec2 corner = floor(low) + vec2(tap & 3, tap >> 2), overlap = min(corner + 1.0, low + 3.0) - max(corner, low);
        vec4 plane = texelFetch(occlusion_atlas, min(ivec2(corner), form.xy - 1) + ivec2(0, form.z), 0);
        float stored = length(plane.xyz);
        plane.xyz /= max(stored, 0.5);
        float likeness = smoothstep(0.3, 0.7, dot(N, plane.xyz)) * (1.0 - smoothstep(1.5, 4.0, abs(dot(plane, point)) / texel_width));
        sum += overlap.x * overlap.y * float(stored > 0.5) * (likeness + 1e-4) * vec2(stored - 1.0, 1.0);
    }
    return sum;
}

float mean_of(vec2 sum) {
    return sum.y > 0.0 && sum.x < 0.9999 * sum.y ? max(sum.x / sum.y, 0.0) : 1.0;
}

// How far inside the picture a point lies, as shares of its sides.
vec2 inset_of(vec4 clip) {
    return clip.w > 0.0 ? 0.5 - 0.5 * abs(clip.xy) / clip.w : vec2(-1.0);
}
#endif

// Ambient occlusion (Zhukov et al. 1998): the cosine-weighted share of the sky that is open.
float open_sky(vec3 position, vec3 N) {
#if defined(OCCLUDED_SURFACES) && (defined(TRIANGLES) || defined(ROW_BITS))
    vec4 point = vec4(position, 1.0), clip = to_occlusion * point;
    vec2 sum = sum_around(OCCLUDED_SURFACES, clip, point, N);
#ifdef OCCLUDED_LAYERS
    sum += sum_around(OCCLUDED_LAYERS, clip, point, N);
#endif
    return mean_of(sum);
#else
    return 1.0;
#endif
}

#ifdef CAUGHT_BY_HOLDOUTS
float holdout_share(vec3 position, vec3 N) {
    vec4 point = vec4(position, 1.0), clip = to_occlusion * point;
    return any(lessThan(inset_of(clip), vec2(-0.01))) ? 1.0 : mean_of(sum_around(CAUGHT_BY_HOLDOUTS, clip, point, N));
}
#endif

#ifdef CAUGHT_BY_GROUND
uniform bool ground_fades;

// Where the eye's ray through this point meets the ground. All its texels are alike, so their planes do not matter.
float ground_share(vec3 position) {
    vec4 clip = to_occlusion * vec4(position, 1.0);
    vec2 inset = inset_of(clip);
    if (min(inset.x, inset.y) < -0.01) return 1.0;
    float share = mean_of(sum_around(CAUGHT_BY_GROUND, clip, vec4(0.0), vec3(0.0, 1.0, 0.0)));

    // So that the picture's edge cuts no shadow off. The darker one is, the later it fades.
    vec2 kept = ground_fades ? smoothstep(0.0, mix(0.02, 0.3, share), inset) : vec2(1.0);
    share = mix(1.0, share, kept.x * kept.y);
#ifdef LINEAR
    share = share < 1.0 ? srgb_to_linear(vec3(share)).r : 1.0;  // so that shadows look alike in both colour spaces
#endif
    return share;
}
#endif
