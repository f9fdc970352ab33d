// Carries lighting from the vertex shader to the fragment shader. Shadows are found at each pixel, so every light
// that casts them travels by itself; the others are summed first.
#include "lib/lighting.glsl"
#include "lib/tangent_frame.glsl"

#if defined(SHADING_FLAT) || defined(PROBE_ONE_VERTEX)
#define CARRIED flat VARYING
#else
#define CARRIED VARYING
#endif

CARRIED vec3 v_ambient, v_diffuse, v_tinted, v_untinted;
CARRIED vec3 v_weights[SHADOWED_LIGHTS > 0 ? SHADOWED_LIGHTS : 1];
#ifdef PROBE
CARRIED vec3 v_noted;
#endif

#ifdef VERTEX_SHADER
void send_apart(inout Lighting sum, int i, vec4 response) {
    add_ambient(sum, i, response.w);
    v_weights[i] = response.xyz;
}

void light_at(vec3 position, vec3 N) {
    Point point = Point(position, N, towards_eye(position), grain_at(N, ALONG_U));
    Material material = plain_material();
    Lighting sum = NO_LIGHT;
    FOR_SHADOWED_LIGHTS(send_apart(sum, i, light_response(i, point, material)));
    FOR_UNSHADOWED_LIGHTS(add_light(sum, i, light_response(i, point, material), 1.0));
    v_ambient = sum.ambient;
    v_diffuse = sum.diffuse;
    v_tinted = sum.tinted;
    v_untinted = sum.untinted;
#ifdef PROBE
    note(VERTEX_WEIGHTS, mat3(1.0)[gl_VertexID % 3]);
    v_noted = noted;
#endif
}
#else
Lighting unshadowed_lighting() {
#ifdef PROBE
    noted += v_noted;
#endif
    return Lighting(v_ambient, v_diffuse, v_tinted, v_untinted);
}
#endif
