// The axes of tangent space, in world space: +u, +v and the normal.
#include "raster/varyings.glsl"

#ifdef HAS_TANGENTS
mat3 tangent_frame(vec3 N) {
    vec3 T = v_tangent.xyz - N * dot(N, v_tangent.xyz);
    if (dot(T, T) < 1e-12) T = cross(abs(N.y) < 0.99999 ? vec3(0, 1, 0) : vec3(0, 0, -1), N);  // the UVs have no area
    T = unit(T);
    return mat3(T, cross(N, T) * (v_tangent.w < 0.0 ? -1.0 : 1.0), N);
}
#endif

uniform vec2 anisotropy;  // its strength, and its angle from +u

// Frame mapping (Kajiya 1985): the direction of the grain at right angles to N, and its strength.
// `mapped` is a direction in tangent space and a strength.
vec4 grain_at(vec3 N, vec3 mapped) {
#ifdef ANISOTROPIC
    float c = cos(anisotropy.y), s = sin(anisotropy.y);
    vec3 along = tangent_frame(unit(v_normal)) * vec3(mat2(c, s, -s, c) * mapped.xy, 0.0);
    return vec4(unit(along - N * dot(N, along)), anisotropy.x * mapped.z);
#else
    return vec4(0.0);
#endif
}

const vec3 ALONG_U = vec3(1.0, 0.0, 1.0);
