// Carries lighting from the vertex shader to the fragment shader. Shadows are found at each pixel, so every light
// that casts them travels by itself; the others are summed first.
#include "lib/tangent_frame.glsl"
#include "raster/camera.glsl"
#include "raster/hit.glsl"
#include "raster/lights.glsl"
#include "raster/surface.glsl"

#if defined(FLAT_SHADING) || defined(PROBE_ONE_VERTEX)
#define CARRIED flat VARYING
#elif defined(FINELY_DIVIDED)
#define CARRIED centroid VARYING  // MSAA must not extrapolate from a triangle that is smaller than a pixel
#else
#define CARRIED VARYING
#endif

CARRIED vec3 v_ambient, v_diffuse, v_tinted, v_untinted;
CARRIED Weights v_weights[SHADOWED_LIGHTS > 0 ? SHADOWED_LIGHTS : 1];
#ifdef COATED
CARRIED vec3 v_colored[SHADOWED_LIGHTS > 0 ? SHADOWED_LIGHTS : 1];
#endif
#ifdef PROBE
CARRIED vec3 v_noted;
#endif

#ifdef VERTEX_SHADER
void send_apart(inout Lighting sum, int i, Response response) {
    add_ambient(sum, scene_light(i), response.reach);
    v_weights[i] = response.weights;
#ifdef COATED
    v_colored[i] = response.colored;
#endif
}

void light_at(vec3 position) {
    Hit hit = drawn_hit();
    hit.position = position;
    Surface surface = drawn_surface();
    Point point = unmapped_point(hit, surface, towards_eye(position));

    Lighting sum = NO_LIGHT;
    FOR_SHADOWED_LIGHTS(send_apart(sum, i, light_response(i, point, surface)));
    FOR_UNSHADOWED_LIGHTS(add_light(sum, scene_light(i), light_response(i, point, surface), vec3(1.0)));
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
Response carried_response(int i) {
#ifdef COATED
    return Response(1.0, v_weights[i], v_colored[i]);
#else
    return Response(1.0, v_weights[i], vec3(0.0));
#endif
}

Lighting unshadowed_lighting() {
#ifdef PROBE
    noted += v_noted;
    for (int i = SHADOWED_LIGHTS; i < LIGHTS; i++) note(i, VISIBILITY, vec3(1.0));
#endif
    return Lighting(v_ambient, v_diffuse, v_tinted, v_untinted);
}
#endif
