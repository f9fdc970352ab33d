// Where normals were averaged over sharp edges, a triangle can face away from a light that its normals face. Its own
// body would shadow it in blotches, so S is looked up where the ray to the light leaves the mesh's bounding box.
#include "raster/camera.glsl"
#include "raster/hit.glsl"
#include "shadows/lookup.glsl"

#if defined(SMEARED) && defined(SHADOW_MAPS)
vec3 step_past_own_body(Light light, vec3 L) {
    vec3 ray = v_to_box * L;
    vec3 exits = (1.0 - v_box_position * sign(ray)) / max(abs(ray), 1e-30);
    float distance = min(exits.x, min(exits.y, exits.z));
    if (light.type != DIRECTIONAL) distance = min(distance, 0.5 * length(light.position - v_position));
    bool is_outside = v_side > 0.0, is_dark = dot(facet_normal(towards_eye(v_position)), L) < 0.05;
    return is_outside && is_dark && distance < 1e30 ? distance * L : vec3(0.0);  // a flattened box has no inverse
}
#endif
