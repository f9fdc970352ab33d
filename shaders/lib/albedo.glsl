// How much of a uniform environment a microfacet surface reflects.
#include "reflectance/coated.glsl"

uniform vec2 environment_terms;  // 1 or 0: whether the diffuse and the specular term are shown

// Under GGX. The part that is glass reflects by Fresnel's equations instead.
Weights environment_weights(Surface surface, float NoV) {
    vec2 share = reflected_share(surface, NoV);
    float dielectric = dielectric_f0(surface) * share.x + share.y, opaque = 1.0 - surface.transmission;
    if (surface.specular_is_f0) return Weights(1.0, share * opaque);
    return mix(Weights(1.0 - dielectric, 0.0, dielectric * opaque), Weights(0.0, share), surface.metallic);
}

// The same, with the coatings.
struct Shares {
    Weights weights;
    vec3 gloss, sheen;  // have their own colours. The second takes its light from all around
    float coat;
};

Shares environment_shares(Surface surface, float NoV, float coat_NoV) {
    Shares shares = Shares(environment_weights(surface, NoV), vec3(0.0), vec3(0.0), 0.0);
#ifdef COATED
    Coatings on = surface.coatings;
    vec2 share = reflected_share(surface, NoV);
    float coat = coat_share(surface, coat_NoV), base = (1.0 - coat) * under_sheen(on, NoV);
    shares.weights = base * coated_base(surface, coated_fresnel(surface, abs(NoV), share), share, shares.gloss);
    shares.gloss = base * max(shares.gloss - glass_share(surface) * (dielectric_f0(surface) * share.x + share.y), 0.0);
    shares.coat = coat * dot(tabled(coat_NoV, on.clearcoat_roughness, 0.0).xy, vec2(1.0));
#ifdef SHEEN
    shares.sheen = (1.0 - coat) * on.sheen * sheen_albedo(NoV, on.sheen_roughness);
#endif
#endif
    return shares;
}

Shares environment_shares(Surface surface, Point point) {
    return environment_shares(surface, dot(point.N, point.V), dot(point.coat_N, point.V));
}
