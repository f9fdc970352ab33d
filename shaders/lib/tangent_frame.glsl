// Tangent space, and the direction of anisotropy in it.
#include "lib/hit.glsl"
#include "lib/math.glsl"
#include "lib/surface.glsl"

// In world space: +u, +v and the front's normal.
mat3 tangent_frame(Hit hit) {
    vec3 N = unit(hit.normal), T = hit.tangent.xyz - N * dot(N, hit.tangent.xyz);
    if (dot(T, T) < 1e-12) T = cross(abs(N.y) < 0.99999 ? vec3(0, 1, 0) : vec3(0, 0, -1), N);  // the UVs have no area
    T = unit(T);
    return mat3(T, cross(N, T) * (hit.tangent.w < 0.0 ? -1.0 : 1.0), N);
}

const vec3 ALONG_U = vec3(1.0, 0.0, 1.0);

// Frame mapping (Kajiya 1985). `mapped` is a direction in tangent space and a strength.
vec4 anisotropy_at(Hit hit, Surface surface, vec3 N, vec3 mapped) {
#ifdef ANISOTROPIC
    float c = cos(surface.anisotropy.y), s = sin(surface.anisotropy.y);
    vec3 along = tangent_frame(hit) * vec3(mat2(c, s, -s, c) * mapped.xy, 0.0);
    return vec4(unit(along - N * dot(N, along)), surface.anisotropy.x * mapped.z);
#else
    return vec4(0.0);
#endif
}

// With the mesh's own normal, which no map bends.
Point unmapped_point(Hit hit, Surface surface, vec3 V) {
    vec3 N = hit.side * unit(hit.normal);
    return Point(hit.position, N, V, anisotropy_at(hit, surface, N, ALONG_U), N);
}
