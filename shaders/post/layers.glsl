#include "post/display.glsl"

// From the scene's colour space to the picture's, with premultiplied alpha.
vec4 finished(vec4 color) {
    return vec4(encoded(min(color.rgb / max(color.a, 1e-9), BRIGHTEST)) * color.a, color.a);
}

// Translucent layers over a finished colour.
vec4 over_opaque(vec4 layers, vec4 opaque) {
    return layers.a > 0.0 ? finished(layers + (1.0 - layers.a) * vec4(decoded(opaque.rgb), opaque.a)) : opaque;
}
