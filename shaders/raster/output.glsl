#extension GL_ARB_post_depth_coverage : enable
#include "post/display.glsl"
#include "raster/coverage.glsl"
#include "raster/fragment_lists.glsl"
#include "raster/probe.glsl"

layout(location = 0) out vec4 out_color;
#ifdef TINTED_LAYERS
layout(location = 1) out vec4 out_through;  // how much of what lies behind shows, in each colour
#endif
#ifdef ABSORBING_LAYERS
layout(location = 2) out vec4 out_absorption;
#endif

// Glass sets this before it writes its colour.
struct Layer {
    vec3 tint;        // of what lies behind
    vec3 absorption;  // of the space behind it
};
Layer layer = Layer(vec3(0.0), vec3(0.0));

// Layers are blended before they are encoded.
void write_layer(vec3 color, float alpha) {
#ifdef DISPLAY_PICTURE
    // The colour is that of the share which is not see-through, or of as much as a highlight needs.
    float clear = largest(layer.tint), own = max(max(1.0 - clear, largest(color)), 1e-6);
    color = linear_to_srgb(color / own) * own;
    layer = Layer(linear_to_srgb(layer.tint / max(clear, 1e-6)) * clear, layer.absorption / 2.2);
#endif
    out_color = vec4(color, 1.0) * alpha;
#ifdef TINTED_LAYERS
    out_through = vec4(mix(vec3(1.0), layer.tint, alpha), 1.0);
#endif
#ifdef ABSORBING_LAYERS
    out_absorption = vec4(layer.absorption * alpha, 1.0);
#endif
}

#ifdef LISTED
layout(post_depth_coverage) in;  // the opaque scene has hidden its samples already

void append(vec4 color, vec3 depth) {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    int place = int(imageAtomicAdd(list_lengths, pixel, 1u));
    imageStore(lists, ivec3(pixel, place), packed_fragment(color, depth, gl_SampleMaskIn[0]));  // none beyond the last layer
}
#endif

void write_color(vec3 light, float alpha) {
#ifdef LISTED
    vec3 depth = vec3(gl_FragCoord.z, dFdx(gl_FragCoord.z), dFdy(gl_FragCoord.z));
#endif
    discard_if_absent(alpha);
#if defined(PROBE)
    note(SUM, light);
    out_color = vec4(noted, alpha);
#elif defined(TRANSLUCENT)
    write_layer(tone_mapped(light), coverage(alpha));
#ifdef LISTED
    append(out_color, depth);
#endif
#else
    out_color = vec4(encoded(tone_mapped(light)), 1.0);
#endif
}
