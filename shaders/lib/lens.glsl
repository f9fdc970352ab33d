// A lens that distorts, by OpenCV's model (Brown 1966). Places are in the picture plane, and y runs up.
#include "lib/math.glsl"

#ifdef LENS
uniform vec3 lens_radial;      // k1, k2 and k3
uniform vec2 lens_tangential;  // p2 and -p1
uniform float lens_shear, lens_reach;

vec2 distorted(vec2 place, out mat2 jacobian) {
    float r2 = dot(place, place), tilt = 2.0 * dot(lens_tangential, place);
    float factor = 1.0 + tilt + dot(lens_radial, vec3(r2, r2 * r2, r2 * r2 * r2));
    vec2 growth = 2.0 * (lens_tangential + place * dot(lens_radial, vec3(1.0, 2.0 * r2, 3.0 * r2 * r2)));
    mat2 skew = mat2(1.0, 0.0, lens_shear, 1.0);
    jacobian = skew * (mat2(factor) + outerProduct(place, growth) + outerProduct(lens_tangential, 2.0 * place));
    return skew * (place * factor + r2 * lens_tangential);
}

// By Newton's method, which is kept inside the radius where the polynomial turns back. False if no ray gets there.
bool undistort(vec2 target, out vec2 place, out mat2 jacobian) {
    place = vec2(0.0);
    for (int turn = 0; turn < 16; turn++) {
        vec2 miss = target - distorted(place, jacobian);
        float most = 0.5 * (length(place) + 0.999 * lens_reach);
        place += mat2(jacobian[1].y, -jacobian[0].y, -jacobian[1].x, jacobian[0].x) * miss / max(determinant(jacobian), 1e-3);
        place *= min(most / max(length(place), 1e-30), 1.0);
    }
    return distance(distorted(place, jacobian), target) < 1e-4;
}
#endif
