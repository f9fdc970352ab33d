// One sample's part of the pixel: the translucent layers over the opaque scene, with premultiplied alpha.
#include "post/layers.glsl"

uniform sampler2D opaque_color, layers_color, layers_through;
uniform float weight;

out vec4 out_color;

void main() {
    vec4 color = texelFetch(opaque_color, ivec2(gl_FragCoord.xy), 0);
#ifdef LAYERS
    vec4 layers = texelFetch(layers_color, ivec2(gl_FragCoord.xy), 0);
#ifdef TINTED_LAYERS
    vec3 through = texelFetch(layers_through, ivec2(gl_FragCoord.xy), 0).rgb;
    if (layers.a > 0.0) color = finished(over_nothing(layers.rgb + through * decoded(color.rgb), through * (1.0 - color.a)));
#else
    color = over_opaque(layers, color);
#endif
#endif
    out_color = weight * color;
}
