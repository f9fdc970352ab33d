// Flattens a caster onto a plane, as seen from the light (Blinn 1988).
#include "raster/vertex.glsl"

uniform mat4 onto_plane;
uniform vec4 plane;        // world space; positive on the light's side
uniform float clearance;   // what is nearer to the plane than this lies in it

void main() {
    place_vertex();
    vec4 flattened = onto_plane * vec4(v_position, 1.0);
    gl_Position = to_clip * flattened;
    gl_Position.z = 0.0;  // the receiver's own depth has settled what is visible
    gl_ClipDistance[0] = dot(plane, vec4(v_position, 1.0)) - clearance;  // nothing under the plane
    gl_ClipDistance[1] = flattened.w;                                    // and nothing behind the light
}
