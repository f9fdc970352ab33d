// The dipole (Jensen, Marschner, Levoy and Hanrahan 2001). Light that enters a scattering body comes out as if from two
// sources: a real one, one mean free path under the surface, and a virtual one above it.
//
//   Rd(r) = albedo / (4 pi) * sum over both of z (1 + sigma_tr d) exp(-sigma_tr d) / d^3,  where d^2 = r^2 + z^2
#include "lib/math.glsl"

// Lengths are in each colour's own mean free paths, so the real source has z = 1.
struct Dipole {
    vec3 extinction;  // sigma_t': mean free paths to a unit of length
    vec3 albedo;      // sigma_s' / sigma_t'
    vec3 decay;       // sigma_tr
    float height;     // of the virtual source
};

Dipole dipole_for(vec3 scattering, vec3 absorption, float ior) {
    vec3 extinction = max(scattering + absorption, 1e-6 * largest(scattering)), albedo = scattering / extinction;
    float Fdr = clamp(-1.440 / (ior * ior) + 0.710 / ior + 0.668 + 0.0636 * ior, 0.0, 0.99);
    return Dipole(extinction, albedo, sqrt(3.0 * absorption / extinction), 1.0 + 4.0 / 3.0 * (1.0 + Fdr) / (1.0 - Fdr));
}

vec3 distances(Dipole dipole, float r, float z) {
    vec3 across = min(r * dipole.extinction, 1e12);
    return sqrt(across * across + z * z);
}

vec3 source_profile(Dipole dipole, float r, float z) {
    vec3 d = distances(dipole, r, z);
    return z * (1.0 + dipole.decay * d) * exp(-dipole.decay * d) / (d * d * d);
}

// Rd(r), times the area of a square with this side.
vec3 dipole_profile(Dipole dipole, float r, float side) {
    vec3 paths = min(side * dipole.extinction, 1e12);
    return dipole.albedo / (4.0 * PI) * (source_profile(dipole, r, 1.0) + source_profile(dipole, r, dipole.height)) * paths * paths;
}

vec3 source_beyond(Dipole dipole, float r, float z) {
    vec3 d = distances(dipole, r, z);
    return 0.5 * dipole.albedo * z * exp(-dipole.decay * d) / d;
}

// The integral of Rd over a plane, outside a circle of radius r. For r = 0 it is the total reflectance.
vec3 dipole_beyond(Dipole dipole, float r) {
    return source_beyond(dipole, r, 1.0) + source_beyond(dipole, r, dipole.height);
}
