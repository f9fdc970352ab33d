// Wraps shadows/visibility.glsl.

#ifdef FACES_AWAY
// These triangles face away from every light that casts shadows, so the compiler can drop those lights.
#define visibility(i) vec3(i >= SHADOWED_LIGHTS)
#endif
