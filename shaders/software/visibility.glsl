// Wraps shadows/visibility.glsl.

#ifdef FACES_AWAY
// These triangles face away from every light that casts shadows, so the compiler can drop those lights.
#define visibility(i) vec3(i >= SHADOWED_LIGHTS)
#elif !defined(PROBE)
// The compiler would inline the shadow test for every light, and only then find that most have none.
#define visibility(i) (i < SHADOWED_LIGHTS ? visibility(i) : vec3(1.0))
#endif
