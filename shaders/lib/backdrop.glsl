// The picture behind everything, as displayed and with premultiplied alpha.
#include "lib/lens.glsl"

#ifdef BACKDROP
uniform sampler2D backdrop;
uniform mat3 backdrop_axes;    // from world space to the camera's
uniform vec4 backdrop_window;  // in the picture plane: its top-left corner, and the step to the opposite one

// `share` runs from 0 to 1 across the picture. Beyond that the backdrop is mirrored.
vec4 backdrop_at(vec2 share) {
    return textureLod(backdrop, 1.0 - abs(mod(share, 2.0) - 1.0), 0.0);
}

// The pixel that a point in world space lies in.
vec4 backdrop_behind(vec3 position) {
    vec3 local = backdrop_axes * position;
#ifdef ORTHOGRAPHIC
    vec2 place = local.xy;
#else
    vec2 place = local.xy / max(abs(local.z), 0.05 * length(local));
#endif
#ifdef LENS
    mat2 jacobian;
    place = distorted(place * min(lens_reach / max(length(place), 1e-30), 1.0), jacobian);
#endif
    return backdrop_at((place - backdrop_window.xy) / backdrop_window.zw);
}
#endif
