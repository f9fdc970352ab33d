// Fast Phong shading (Bishop and Weimer 1986): N.L and N.H are replaced by their second-order Taylor series about
// the triangle's centroid. The paper evaluates that quadratic with two additions a pixel. Here its value is what
// matters, so the series is taken along the line from the centroid (t = 0) to the pixel (t = 1).
#include "lib/tangent_frame.glsl"
#include "raster/shade.glsl"
#include "shadows/visibility.glsl"

flat in vec3 v_centroid, v_centroid_normal;

// A series of vectors is a mat3 whose columns multiply 1, t and t^2. A series of numbers is a vec3.
mat3 line_series(vec3 at_centroid, vec3 at_pixel) {
    return mat3(at_centroid, at_pixel - at_centroid, vec3(0.0));
}

vec3 dot_series(mat3 a, mat3 b) {
    return vec3(dot(a[0], b[0]), dot(a[0], b[1]) + dot(a[1], b[0]), dot(a[0], b[2]) + dot(a[1], b[1]) + dot(a[2], b[0]));
}

mat3 unit_series(mat3 a) {
    a *= inversesqrt(max(dot(a[0], a[0]), 1e-30));
    vec3 q = dot_series(a, a);
    float first = -0.5 * q.y, second = 0.375 * q.y * q.y - 0.5 * q.z;  // of (1 + q.y t + q.z t^2)^(-1/2)
    return mat3(a[0], a[1] + first * a[0], a[2] + first * a[1] + second * a[0]);
}

// Towards a point if `is_near`, otherwise along a fixed direction.
mat3 direction_series(vec3 target, bool is_near) {
    return unit_series(is_near ? line_series(target - v_centroid, target - v_position) : line_series(target, target));
}

Angles series_angles(Light light, Point point, vec3 exact_L) {
    mat3 N = unit_series(v_side * line_series(v_centroid_normal, v_normal));
    mat3 L = direction_series(light.position, light.type != DIRECTIONAL);
#ifdef ORTHOGRAPHIC
    mat3 V = direction_series(camera_back, false);
#else
    mat3 V = direction_series(vec3(0.0), true);
#endif
    Angles angles = angles_at(point, exact_L);
    angles.NoL = min(dot(dot_series(N, L), vec3(1.0)), 1.0);
    angles.NoH = min(dot(dot_series(N, unit_series(L + V)), vec3(1.0)), 1.0);
    return angles;
}

Response fast_response(int i, Point point, Surface surface) {
    Arrival arrival = arrival_at(scene_light(i), point.position);
    return noted_response(i, point, arrival, series_angles(scene_light(i), point, arrival.L), surface);
}

void main() {
    Surface surface = pixel_surface();
    Point point = unmapped_point(drawn_hit(), surface, towards_eye(v_position));

    Lighting sum = NO_LIGHT;
    FOR_EACH_LIGHT(add_light(sum, scene_light(i), fast_response(i, point, surface), visibility(i)));
    write_surface(surface, point, shade(surface, point, sum));
}
