// The lighting equation for the scene's light number i, with the probe listening.
#include "lib/lighting.glsl"
#include "lib/scene_lights.glsl"
#include "raster/probe.glsl"

Response noted_response(int i, Point point, Arrival light, Angles angles, Surface surface) {
    note(LIT_POSITION, point.position);
    note(LIT_NORMAL, point.N);
    note(i, TO_LIGHT, light.L);
    note(i, HALFWAY, unit(light.L + point.V));
    note(i, MIRRORED_LIGHT, reflect(-light.L, point.N));
    note(i, FACTORS, vec3(angles.NoL, light.attenuation, light.spot));
    return response_to(light, angles, surface);
}

Response light_response(int i, Point point, Surface surface) {
    Arrival light = arrival_at(scene_light(i), point.position);
    return noted_response(i, point, light, angles_at(point, light.L), surface);
}
