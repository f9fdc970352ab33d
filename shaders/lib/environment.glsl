// The surroundings, as an equirectangular picture (Blinn and Newell 1976).
#include "lib/math.glsl"
#include "raster/probe.glsl"

uniform sampler2D environment_image;
uniform sampler2DArray environment_layers;  // blurred for roughness 0.25, 0.375 ... 1, and then for diffuse light
uniform sampler2D reflectance_table;
uniform vec2 environment_terms;             // 1 or 0: whether the diffuse and the specular term are shown
uniform float reflectivity;

vec2 equirectangular(vec3 direction) {
    float around = direction.xz == vec2(0.0) ? 0.0 : atan(direction.x, -direction.z);
    return vec2(0.5 + around / (2.0 * PI), atan(length(direction.xz), direction.y) / PI);
}

// `blur` is an angle. The mipmap level comes from the direction, as that of the UVs would jump at the seam and poles.
vec3 environment(vec3 direction, float blur) {
    float rows = float(textureSize(environment_image, 0).y);
    float angle = max(blur, max(length(dFdx(direction)), length(dFdy(direction))));
    float level = log2(max(angle * rows / PI, 1.0));
    vec2 uv = equirectangular(direction);
    // The first row's upper neighbour is itself, half a turn away.
    float over_pole = max(0.5 - min(uv.y, 1.0 - uv.y) * rows / exp2(level), 0.0);
    vec3 beyond = textureLod(environment_image, uv + vec2(0.5, 0.0), level).rgb;
    return mix(textureLod(environment_image, uv, level).rgb, beyond, over_pole);
}

vec3 with_mirror(vec3 color, vec3 N, vec3 V) {
#ifdef MIRRORS
    vec3 mirrored = environment(reflect(-V, N), 0.0);
    note(MIRRORED_COLOR, mirrored);
    return mix(color, mirrored, reflectivity);
#else
    return color;
#endif
}

#ifdef ENVIRONMENT_LIGHTS
vec3 environment_layer(vec3 direction, float layer) {
    return textureLod(environment_layers, vec3(equirectangular(direction), layer), 0.0).rgb;
}

vec3 irradiance(vec3 N) {
    return environment_terms.x * environment_layer(N, 7.0);
}

vec3 blurred_environment(vec3 R, float roughness) {
    float layer = clamp((roughness - 0.25) * 8.0, 0.0, 6.0);
    vec3 rough = mix(environment_layer(R, floor(layer)), environment_layer(R, ceil(layer)), fract(layer));
    vec3 polished = environment(R, 2.5 * square(roughness));
    return environment_terms.y * mix(polished, rough, smoothstep(0.12, 0.25, roughness));
}

// Karis 2013: the share of a uniform environment that GGX reflects is F0 x + y.
vec2 reflected_share(float NoV, float roughness) {
    vec2 size = vec2(textureSize(reflectance_table, 0));
    return textureLod(reflectance_table, (vec2(abs(NoV), roughness) * (size - 1.0) + 0.5) / size, 0.0).xy;
}

vec3 reflection(vec3 N, vec3 V, vec4 grain, float roughness) {
#ifdef ANISOTROPIC
    // Grooves mirror like cylinders, so the normal is bent towards theirs (McAuley 2015).
    vec3 groove = cross(N, grain.xyz);
    N = unit(mix(unit(V - groove * dot(V, groove)), N, square(square(1.0 - grain.w * (1.0 - roughness)))));
#endif
    return reflect(-V, N);
}
#endif
