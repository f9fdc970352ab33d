// Evenly spread random numbers, and the shapes that they are spread over.
#include "lib/math.glsl"

uint hashed(uint bits) {
    bits = (bits ^ (bits >> 16u)) * 0x7FEB352Du;
    bits = (bits ^ (bits >> 15u)) * 0x846CA68Bu;
    return bits ^ (bits >> 16u);
}

uint reversed(uint bits) {
    bits = (bits & 0x55555555u) << 1u | (bits >> 1u & 0x55555555u);
    bits = (bits & 0x33333333u) << 2u | (bits >> 2u & 0x33333333u);
    bits = (bits & 0x0F0F0F0Fu) << 4u | (bits >> 4u & 0x0F0F0F0Fu);
    bits = (bits & 0x00FF00FFu) << 8u | (bits >> 8u & 0x00FF00FFu);
    return bits << 16u | bits >> 16u;
}

// Each bit is flipped by a hash of those below it (Laine and Karras 2011). Read backwards, that is Owen's scrambling.
uint scrambled(uint bits, uint key) {
    bits += key;
    bits ^= bits * 0x6C50B47Cu;
    bits ^= bits * 0xB82F1E52u;
    bits ^= bits * 0xC7AFE638u;
    return reversed(bits ^ bits * 0x8D22F6E6u);
}

// Point number `index` of Sobol's sequence in the unit square, shuffled and scrambled (Burley 2020). The first 2^k
// points fall one into each of 2^k equal rectangles, and sequences with different keys are independent.
vec2 sobol(int index, uint key) {
    key = hashed(key);
    uint x = scrambled(reversed(uint(index)), key), y = x;
    y ^= y >> 1u & 0x55555555u;  // the second dimension's matrix is Pascal's triangle
    y ^= y >> 2u & 0x33333333u;
    y ^= y >> 4u & 0x0F0F0F0Fu;
    y ^= y >> 8u & 0x00FF00FFu;
    y ^= y >> 16u;
    uint next_key = hashed(key + 1u);
    return vec2(ivec2(uvec2(scrambled(x, next_key), scrambled(y, hashed(next_key))) >> 8u)) / 16777216.0;
}

uint pixel_key(ivec2 pixel, uint seed) {
    return hashed(uint(pixel.x + (pixel.y << 15)) + seed);
}

// Two unit vectors at right angles to N, and N (Duff et al. 2017).
mat3 basis_around(vec3 N) {
    float s = N.z < 0.0 ? -1.0 : 1.0, a = -1.0 / (s + N.z), b = N.x * N.y * a;
    return mat3(vec3(1.0 + s * N.x * N.x * a, s * b, -s * N.x), vec3(b, s + N.y * N.y * a, -N.y), N);
}

vec2 on_disc(vec2 random) {
    return sqrt(random.x) * on_circle(random.y);
}

// About +Z, with the density cos / pi.
vec3 on_hemisphere(vec2 random) {
    return vec3(on_disc(random), sqrt(1.0 - random.x));
}

// The weight of a sample in multiple importance sampling (MIS; Veach and Guibas 1995).
float power_heuristic(float own_pdf, float other_pdf) {
    return 1.0 / (1.0 + square(min(other_pdf / own_pdf, 1e15)));
}
