// How much of a uniform light each kind of highlight reflects, by the angle and the roughness; see `drawlist/albedo.py`.
#include "lib/surface.glsl"

uniform sampler2D reflectance_table;  // square blocks, one below the other

vec4 tabled(float cosine, float roughness, float block) {
    vec2 size = vec2(textureSize(reflectance_table, 0));
    return textureLod(reflectance_table, (vec2(abs(cosine), roughness) * (size.x - 1.0) + vec2(0.5, 0.5 + block * size.x)) / size, 0.0);
}

// The highlight's share is F0 x + y. Only the tracers' table has Cook and Torrance's.
vec2 reflected_share(Surface surface, float NoV) {
    vec4 shares = tabled(NoV, surface.roughness, 0.0);
    return surface.reflectance == GGX ? shares.xy : shares.zw;
}

// It changes fastest near the outline, so it is tabled by the root of the cosine.
float sheen_albedo(float cosine, float roughness) {
    return tabled(sqrt(min(abs(cosine), 1.0)), roughness, 1.0).x;
}
