// What lies under the surface at a ray's hit.
#include "subsurface/dipole.glsl"
#include "trace/hit.glsl"

const int SCATTERING = 5, BODY_ABSORPTION = 6;  // texels of a material's record

bool scatters(RayHit at) {
    return floats(world_table, at.material + SCATTERING).rgb != vec3(0.0);
}

Dipole dipole_of(RayHit at) {
    vec3 scattering = floats(world_table, at.material + SCATTERING).rgb, absorption = floats(world_table, at.material + BODY_ABSORPTION).rgb;
    return dipole_for(scatters(at) ? scattering : vec3(1.0), absorption, floats(world_table, at.material + 1).z);
}
