// GGX with the coatings of glTF's extensions. Some of what they reflect has a colour of its own, which Weights cannot hold.
#include "reflectance/ggx.glsl"
#include "reflectance/sheen.glsl"
#include "reflectance/tables.glsl"
#include "reflectance/thin_film.glsl"

#ifdef COATED
struct Fresnel {
    vec3 dielectric;
    vec3 on_metal;     // what the film on a metal reflects
    float bare_metal;  // the share without one
};

// KHR_materials_specular and _iridescence. Without them, F is F0 `share.x` + `share.y`.
Fresnel coated_fresnel(Surface surface, float cosine, vec2 share) {
    Coatings on = surface.coatings;
#ifndef TINTED_SPECULAR
    on.specular_color = vec3(1.0);
    on.specular_strength = 1.0;
#endif
    vec3 f0 = on.specular_strength * min(dielectric_f0(surface) * on.specular_color, 1.0);
    Fresnel F = Fresnel(f0 * share.x + on.specular_strength * share.y, vec3(0.0), 1.0);
#ifdef IRIDESCENCE
    float film = on.film_thickness > 0.0 ? on.iridescence : 0.0, all = share.x + share.y;
    F.dielectric = mix(F.dielectric, all * F_thin_film(cosine, f0, on.film_ior, on.film_thickness), film);
    F.on_metal = film * all * F_thin_film(cosine, surface.T * surface.kd, on.film_ior, on.film_thickness);
    F.bare_metal = 1.0 - film;
#endif
    return F;
}

// The base's diffuse and specular weights. `colored` is the rest of the specular one.
Weights coated_base(Surface surface, Fresnel F, vec2 share, out vec3 colored) {
    float metal = surface.specular_is_f0 ? 1.0 : surface.metallic;
    colored = mix(F.dielectric, F.on_metal, metal);
    float diffuse = surface.specular_is_f0 ? 1.0 : (1.0 - metal) * max(1.0 - largest(F.dielectric), 0.0);
    return Weights(diffuse, metal * F.bare_metal * share);
}

// What the fibres leave for the base, going one way.
float under_sheen(Coatings on, float cosine) {
#ifdef SHEEN
    return 1.0 - largest(on.sheen) * sheen_albedo(cosine, on.sheen_roughness);
#else
    return 1.0;
#endif
}
#endif

// KHR_materials_clearcoat: the share that the varnish takes from all below it, the glow too.
float coat_share(Surface surface, float coat_NoV) {
#ifdef CLEARCOAT
    return surface.coatings.clearcoat * mix(0.04, 1.0, schlick_weight(abs(coat_NoV)));
#else
    return 0.0;
#endif
}

#ifdef COATED
// As ggx_reflectance(), for a light on either side.
Weights coated_reflectance(Angles a, Surface surface, out vec3 colored) {
    Coatings on = surface.coatings;
    vec2 share = vec2(1.0 - schlick_weight(a.VoH), schlick_weight(a.VoH));
    Weights weights = coated_base(surface, coated_fresnel(surface, a.VoH, share), share, colored);
    float gloss = a.NoL > 0.0 ? ggx_gloss(a, surface) : 0.0;
    float base = max(a.NoL, 0.0) * min(under_sheen(on, a.NoV), under_sheen(on, a.NoL));
    weights *= base * vec3(1.0, gloss, gloss);
    colored *= base * gloss;
#ifdef SHEEN
    if (a.NoL > 0.0) colored += on.sheen * sheen_reflectance(a, on.sheen_roughness);
#endif
#ifdef CLEARCOAT
    float coat = coat_share(surface, a.coat.y), alpha = facet_slope(on.clearcoat_roughness);
    weights *= 1.0 - coat;
    colored *= 1.0 - coat;
    weights.z += coat * max(a.coat.x, 0.0) * PI * D_ggx(a.coat.z, alpha) * V_smith(a.coat.x, alpha) * V_smith(a.coat.y, alpha);
#endif
    return weights;
}
#endif
