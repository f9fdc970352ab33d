// A holdout: the background, darkened by the shadows that fall on the surface.
#include "lib/catchers.glsl"
#include "occlusion/lookup.glsl"
#include "raster/background.glsl"
#include "raster/material.glsl"
#include "shadows/visibility.glsl"

vec2 caught(int i, vec3 N) {
    vec2 light = caught_from(scene_light(i), v_position, N);
    return light.x * vec2(luminance(visibility(i)), 1.0) + light.y;
}

void main() {
    vec3 N = v_side * unit(v_normal);
    vec2 sum = sky_luminance * vec2(open_sky(v_position, N), 1.0);
    FOR_EACH_LIGHT(sum += caught(i, N));
    out_color = shadowed(background_behind(v_position), caught_share(sum));
#ifdef PROBE
    note(POSITION, v_position);
    note(NORMAL, N);
    note(TO_EYE, towards_eye(v_position));
    out_color = vec4(noted, 1.0);
#endif
    discard_if_absent(pixel_surface().alpha);
}
