// The surroundings, as an equirectangular picture (Blinn and Newell 1976).
#include "lib/hit.glsl"
#include "lib/math.glsl"

uniform sampler2D environment_image;

vec2 equirectangular(vec3 direction) {
    float around = direction.xz == vec2(0.0) ? 0.0 : atan(direction.x, -direction.z);
    return vec2(0.5 + around / (2.0 * PI), atan(length(direction.xz), direction.y) / PI);
}

// The mipmap level comes from the cone, as that of the UVs would jump at the seam and poles.
vec3 environment(Cone cone) {
    float rows = float(textureSize(environment_image, 0).y);
    float level = log2(max(cone.spread * rows / PI, 1.0));
    vec2 uv = equirectangular(cone.direction);
    // The first row's upper neighbour is itself, half a turn away.
    float over_pole = max(0.5 - min(uv.y, 1.0 - uv.y) * rows / exp2(level), 0.0);
    vec3 beyond = textureLod(environment_image, uv + vec2(0.5, 0.0), level).rgb;
    return mix(textureLod(environment_image, uv, level).rgb, beyond, over_pole);
}
