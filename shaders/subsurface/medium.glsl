// What lies under the surface at a ray's hit.
#include "subsurface/dipole.glsl"
#include "trace/hit.glsl"

bool scatters(RayHit at) {
    return floats(world_table, at.material + 5).rgb != vec3(0.0);
}

Dipole dipole_of(RayHit at) {
    vec3 scattering = floats(world_table, at.material + 5).rgb, absorption = floats(world_table, at.material + 6).rgb;
    return dipole_for(scatters(at) ? scattering : vec3(1.0), absorption, floats(world_table, at.material + 1).z);
}
