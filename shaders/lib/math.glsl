// "World space" in all shaders has the world's axes and its origin at the eye, which keeps floats precise.

const float PI = 3.14159265358979;

// Like normalize(), but a zero vector stays zero.
vec3 unit(vec3 vector) {
    return vector * inversesqrt(max(dot(vector, vector), 1e-37));
}

float square(float x) {
    return x * x;
}

float largest(vec3 vector) {
    return max(vector.x, max(vector.y, vector.z));
}

float smallest(vec3 vector) {
    return min(vector.x, min(vector.y, vector.z));
}

vec2 on_circle(float share) {
    return vec2(cos(2.0 * PI * share), sin(2.0 * PI * share));
}

// max(x, 0)^n with 0^0 = 1, which GLSL's pow() leaves undefined.
float positive_power(float x, float n) {
    return x > 0.0 ? pow(x, n) : float(n == 0.0);
}
