// Radiosity, drawn: Phong shading of the lights, with the patches' gathered light in place of the ambient term.
#include "lib/normals.glsl"
#include "radiosity/gathered.glsl"
#include "raster/shade.glsl"
#include "shadows/visibility.glsl"

flat in int v_root;
in vec2 v_root_weights;
centroid in vec2 v_covered_weights;

// How much of a pixel its colour stands for. Even one sample is placed only to a fraction of it.
#ifdef MULTISAMPLED
const float SPREAD = 1.0;
#else
const float SPREAD = 0.25;
#endif

// For patch_at(). MSAA may shade a pixel whose centre is outside the triangle.
mat4x3 spot_of(Hit hit, Footprint footprint) {
    vec3 weights = vec3(1.0 - v_root_weights.x - v_root_weights.y, v_root_weights);
    mat2x3 steps = SPREAD * mat2x3(dFdx(weights), dFdy(weights));
    if (smallest(weights) < 0.0) weights = vec3(1.0 - v_covered_weights.x - v_covered_weights.y, v_covered_weights);

    float size = max(largest(max(abs(footprint.position[0]), abs(footprint.position[1]))), 1e-30);
    vec3 across = footprint.position[0] / size, down = footprint.position[1] / size, N = cross(across, down);
    vec2 to_eye = towards_eye(hit.position) * mat2x3(cross(down, N), cross(N, across));
    return mat4x3(weights, steps[0], steps[1], steps * to_eye);
}

void main() {
    Hit hit = drawn_hit();
    Material material = drawn_material();
    Footprint footprint = pixel_footprint(hit);
    Surface surface = surface_at(hit, material, footprint);
    surface.ka = vec3(0.0);
    Point point = mapped_point(hit, material, footprint, towards_eye(hit.position));

    bool is_flat = false;
#ifdef FLAT_SHADING
    is_flat = true;
#endif
    PatchPoint at = patch_at(v_root, spot_of(hit, footprint), hit.side);
    Gathered gathered = gathered_at(at, is_flat, point.N - hit.side * unit(hit.normal));
    Lighting sum = NO_LIGHT, from_around = NO_LIGHT;
    FOR_EACH_LIGHT(add_light(sum, scene_light(i), light_response(i, point, surface), visibility(i)));
    add_gathered(from_around, surface, point, gathered, pixel_cone(glossy_direction(surface, point)), 1.0);
    blurred_surroundings = gathered.light;
    write_surface(surface, point, shade(surface, sum, from_around));
}
