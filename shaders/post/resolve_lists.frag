// The mean of a pixel's four samples, each with its translucent fragments blended over it from front to back.
#include "post/layers.glsl"
#include "raster/depth.glsl"
#include "raster/fragment_lists.glsl"

uniform sampler2DMS source;
out vec4 out_color;

void add_behind(inout vec4 layers, uint red_green, uint blue_alpha) {
    layers += (1.0 - layers.a) * color_of(uvec2(red_green, blue_alpha));
}

// Each sample peels its own layers, as surfaces may cross within the pixel. The result has a column for each.
mat4 blended(ivec2 pixel) {
    int count = int(imageLoad(list_lengths, pixel).r);
    mat4 layers = mat4(0.0);
    vec4 peeled = vec4(-2.0), second;
    do {
        vec4 nearest = second = vec4(ABSENT_DEPTH);
        uvec4 red_green = uvec4(0), blue_alpha = uvec4(0);
        for (int place = 0; place < count; place++) {
            uvec4 fragment = imageLoad(lists, ivec3(pixel, place));
            vec4 depths = depths_of(fragment);
            depths = mix(depths, vec4(ABSENT_DEPTH), lessThan(depths, peeled));
            uvec4 is_nearer = -uvec4(lessThan(depths, nearest));
            red_green ^= is_nearer & (red_green ^ fragment.x);
            blue_alpha ^= is_nearer & (blue_alpha ^ fragment.y);
            second = min(second, max(nearest, depths));
            nearest = min(nearest, depths);
        }
        add_behind(layers[0], red_green[0], blue_alpha[0]);
        add_behind(layers[1], red_green[1], blue_alpha[1]);
        add_behind(layers[2], red_green[2], blue_alpha[2]);
        add_behind(layers[3], red_green[3], blue_alpha[3]);
        peeled = max(peeled, nearest + ROUNDING);
    } while (any(lessThan(second, vec4(ABSENT_DEPTH))));
    return layers;
}

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    mat4 layers = blended(pixel);
    out_color = 0.25 * (
        over_opaque(layers[0], texelFetch(source, pixel, 0)) + over_opaque(layers[1], texelFetch(source, pixel, 1))
        + over_opaque(layers[2], texelFetch(source, pixel, 2)) + over_opaque(layers[3], texelFetch(source, pixel, 3))
    );
}
