// "World space" in these shaders has the world's axes and its origin at the eye, which keeps floats precise.

#if defined(SKIP_UNCOVERED) && defined(GL_ARB_shader_stencil_export) && !defined(VERTEX_SHADER)
#extension GL_ARB_shader_stencil_export : enable  // for output.glsl; it must stand before any code
#endif

const float PI = 3.14159265358979;

#ifdef VERTEX_SHADER
#define VARYING out
#else
#define VARYING in
#endif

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

float grey_level(vec3 color) {
    return dot(color, vec3(0.2126, 0.7152, 0.0722));
}

uniform vec3 camera_back;  // world space, along the view axis

// V: the unit vector from a point in world space towards the eye.
vec3 towards_eye(vec3 position) {
#ifdef ORTHOGRAPHIC
    return camera_back;
#else
    return unit(-position);
#endif
}
