// "World space" in all shaders has the world's axes and its origin at the eye, which keeps floats precise.

const float PI = 3.14159265358979;

// Like normalize(), but a zero vector stays zero.
vec3 unit(vec3 vector) {
    return vector * inversesqrt(max(dot(vector, vector), 1e-37));
}

float square(float x) {
    return x * x;
}

// max(x, 0)^n with 0^0 = 1, which GLSL's pow() leaves undefined.
float positive_power(float x, float n) {
    return x > 0.0 ? pow(x, n) : float(n == 0.0);
}
