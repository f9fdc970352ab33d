// Under Phong shading the vertex shader lights nothing. It only hands the position and the normal on.
#include "lib/lights.glsl"
#include "raster/vertex.glsl"

void main() {
    place_vertex();
#ifdef RELAYED
    for (int i = 0; i < RELAYED_LIGHTS; i++) v_lights[i] = position_attenuation_and_color(i);
#endif
}
