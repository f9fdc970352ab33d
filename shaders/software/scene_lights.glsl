// Wraps lib/scene_lights.glsl.
#include "software/varyings.glsl"

#if !defined(VERTEX_SHADER) && defined(RELAYED_LIGHTS)  // the tracers have no such vertex shader
#define global_ambient v_global_ambient

#ifdef RELAYS_LIGHTS
Light relayed_light(int i) {
    Light light = scene_light(i);
    if (i >= RELAYED_LIGHTS) return light;
    light.position = v_lights[i][0];
    light.attenuation = v_lights[i][1];
    light.Ld = v_lights[i][2];
#ifndef LIGHTS_HAVE_OWN_SPECULAR
    light.Ls = light.Ld;
#endif
    return light;
}
#define scene_light relayed_light
#endif
#endif
