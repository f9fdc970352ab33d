// Procedural textures, from 0 to 1. Each is averaged over `footprint`, the pixel's extent in the pattern's own
// space, so that detail too fine to show fades to its mean instead of shimmering.
#include "lib/math.glsl"

const int NO_MAP = -1, PICTURE = 0, CHECKER = 1, STRIPES = 2, DISC = 3, NOISE = 4, WOOD = 5, MARBLE = 6;

#ifdef HAS_PATTERN
// 0 in the first half of each unit and 1 in the second: the box filter of that, from its integral.
float square_wave(float x, float width) {
    if (width < 1e-4) return step(0.5, fract(x));
    vec2 ends = fract(x) + vec2(-0.5, 0.5) * width;
    vec2 integral = 0.5 * floor(ends) + max(fract(ends) - 0.5, 0.0);
    return mix((integral.y - integral.x) / width, 0.5, smoothstep(0.25, 0.75, width));
}

float checker(vec2 uv, vec2 footprint) {
    float u = square_wave(uv.x, footprint.x), v = square_wave(uv.y, footprint.y);
    return u + v - 2.0 * u * v;
}

float disc(vec2 uv, float width) {
    const float RADIUS = 0.3, OUTSIDE = 0.2;
    const float MEAN = OUTSIDE + PI * RADIUS * RADIUS * (1.0 / 3.0 - OUTSIDE);
    float r = length(fract(uv) - 0.5);
    float value = mix(max(1.0 - r / RADIUS, 0.0), OUTSIDE, clamp((r - RADIUS) / max(width, 1e-7) + 0.5, 0.0, 1.0));
    return mix(value, MEAN, smoothstep(0.1, 0.5, width));
}
#endif

#ifdef HAS_SOLID_PATTERN
// Integer arithmetic, so that every driver makes the same noise.
vec3 lattice_gradient(ivec3 cell) {
    uvec3 spread = uvec3(cell) * uvec3(0x9E3779B1u, 0x85EBCA77u, 0xC2B2AE3Du);
    uint bits = spread.x + spread.y + spread.z;
    bits = (bits ^ (bits >> 15u)) * 0x2C1B3C6Du;
    bits = (bits ^ (bits >> 13u)) * 0x297A2D39u;
    return vec3((uvec3(bits) >> uvec3(2u, 12u, 22u)) & 1023u) / 511.5 - 1.0;
}

// Gradient noise (Perlin 1985, with the quintic fade of Perlin 2002). Its mean is 0.
float gradient_noise(vec3 place) {
    ivec3 cell = ivec3(floor(place));
    vec3 within = fract(place);
    vec3 fade = within * within * within * (within * (within * 6.0 - 15.0) + 10.0);
    float sum = 0.0;
    for (int corner = 0; corner < 8; corner++) {
        ivec3 offset = (ivec3(corner) >> ivec3(0, 1, 2)) & 1;
        vec3 weights = mix(1.0 - fade, fade, vec3(offset));
        sum += weights.x * weights.y * weights.z * dot(lattice_gradient(cell + offset), within - vec3(offset));
    }
    return sum;
}

// 1 while a wave of this many periods a pixel can be shown, falling to 0 before it would alias.
float resolvable(float periods) {
    return 1.0 - smoothstep(0.15, 0.5, periods);
}

float fractal_noise(vec3 place, float width) {
    float sum = 0.0, frequency = 1.0;
    for (int octave = 0; octave < 4; octave++) {
        sum += resolvable(width * frequency) * gradient_noise(place * frequency + 17.3 * float(octave) + 0.37) / frequency;
        frequency *= 2.03;
    }
    return sum;
}

// Growth rings about the Y axis, with fibres along it (Peachey 1985).
float wood(vec3 place, float width) {
    float rings = 6.0 * length(place.xz) + 1.1 * fractal_noise(place * vec3(1.6, 0.35, 1.6), 1.6 * width);
    float fibres = resolvable(40.0 * width) * gradient_noise(place * vec3(40.0, 2.0, 40.0));
    float ring = 0.33 * resolvable(7.0 * width) * sin(2.0 * PI * rings) + 0.12 * resolvable(14.0 * width) * sin(4.0 * PI * rings);
    return 0.5 + ring + 0.3 * fibres;
}

// Veins that turbulence has bent (Perlin 1985).
float marble(vec3 place, float width) {
    float phase = dot(place, vec3(0.9, 0.55, 0.3)) + 1.5 * fractal_noise(1.3 * place, 1.3 * width);
    float vein = 1.0 - pow(1.0 - 0.999 * abs(sin(PI * phase)), 3.0);
    const float MEAN = 0.835;
    return mix(MEAN, vein, resolvable(5.0 * width));
}
#endif

#ifdef HAS_PATTERN
float pattern(int kind, vec3 place, vec3 footprint) {
    if (kind == CHECKER) return checker(place.xy, footprint.xy);
    if (kind == STRIPES) return square_wave(place.x, footprint.x);
#ifdef HAS_SOLID_PATTERN
    float width = max(footprint.x, max(footprint.y, footprint.z));
    if (kind == NOISE) return clamp(0.5 + 0.9 * fractal_noise(2.0 * place, 2.0 * width), 0.0, 1.0);
    if (kind == WOOD) return clamp(wood(place, width), 0.0, 1.0);
    if (kind == MARBLE) return marble(place, width);
#endif
    return disc(place.xy, max(footprint.x, footprint.y));
}
#endif
