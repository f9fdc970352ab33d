// The lighting equation's last step: the light that has arrived, times the surface's colours.
//
//   I = ke + T [ambient ka + sum reach (La ka + S Ld kd N.L)] + sum reach S Ls ks gloss
#include "lib/environment.glsl"
#include "lib/lighting.glsl"
#include "raster/output.glsl"
#include "lib/surface.glsl"

struct Terms {
    vec3 ambient, diffuse, specular;
};

Terms terms_of(Surface surface, Lighting light) {
    Material material = surface.material;
    return Terms(
        surface.ambient_T * material.ka * surface.occlusion * light.ambient,
        surface.T * material.kd * light.diffuse,
        highlight_tint(material, surface.T) * light.tinted + light.untinted
    );
}

// The light that comes from all around: the global ambient light, and under GGX the environment.
Lighting surrounding_light(Surface surface, Point point) {
    Lighting light = NO_LIGHT;
    light.ambient = v_global_ambient;
#if defined(REFLECTANCE_GGX) && defined(ENVIRONMENT_LIGHTS)
    float metallic = surface.material.metallic, roughness = surface.material.roughness;
    vec2 share = reflected_share(dot(point.N, point.V), roughness);
    vec3 mirrored = surface.occlusion * blurred_environment(reflection(point.N, point.V, point.grain, roughness), roughness);
    float dielectric_share = DIELECTRIC_F0 * share.x + share.y;
    light.diffuse = surface.occlusion * irradiance(point.N) * (1.0 - dielectric_share) * (1.0 - metallic);
    light.tinted = mirrored * share.x * metallic;
    light.untinted = mirrored * mix(dielectric_share, share.y, metallic);
#endif
    return light;
}

vec3 total(Terms terms) {
    return terms.ambient + terms.diffuse + terms.specular;
}

vec3 shade(Surface surface, Point point, Lighting light) {
    Terms direct = terms_of(surface, light), surrounding = terms_of(surface, surrounding_light(surface, point));
    note(AMBIENT_TERM, direct.ambient);
    note(DIFFUSE_TERM, direct.diffuse);
    note(SPECULAR_TERM, direct.specular);
    note(GLOBAL_AMBIENT_TERM, surrounding.ambient);
    note(ENVIRONMENT_TERM, surrounding.diffuse + surrounding.specular);
    note(NORMAL, point.N);
    return with_mirror(surface.material.ke + total(direct) + total(surrounding), point.N, point.V);
}
