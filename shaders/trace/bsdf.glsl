// How a surface passes on the light of other surfaces and the sky: its BSDF, evaluated and sampled.
//
// It has four lobes: diffuse, microfacet gloss, glass and mirror. The Phong highlights are no BRDF, and are left out.
#include "lib/albedo.glsl"
#include "reflectance/models.glsl"
#include "reflectance/rough_glass.glsl"
#include "trace/path.glsl"

struct Bsdf {
    Point point;
    Surface surface, body;  // the second is the part that is not glass
    vec3 diffuse;           // its colour
    vec4 amounts, chances;  // of the lobes, in that order: their factors, and how often each is sampled
    float eta;
    float coat_chance;      // the share of the glossy samples that go to a clear coat
};

Bsdf bsdf_of(RayHit at, Surface surface, Point point) {
    float r = surface.reflectivity, glass = glass_share(surface), body = (1.0 - r) * (1.0 - glass) * float(is_lit(at));
    vec4 amounts = vec4(body * surface.occlusion * environment_terms, (1.0 - r) * glass, r);
#ifdef ONE_SIDED
    if (at.hit.side < 0.0 && has(at.flags, IS_ONE_SIDED)) amounts.xyw = vec3(0.0);
#endif
    Bsdf bsdf = Bsdf(facing_the_ray(point), surface, surface, surface.T * surface.kd, amounts, amounts, relative_ior(surface, at.hit.side), 0.0);
    bsdf.body.metallic = min(surface.metallic / max(1.0 - glass, 1e-6), 1.0);
    vec2 albedos = vec2(largest(bsdf.diffuse), 0.0);
#if defined(USES_GGX) || defined(USES_COOK_TORRANCE)
    if (surface.reflectance >= COOK_TORRANCE) {
        // The formulas add the highlight to the diffuse term. That is dimmed where the two would reflect more than all.
        vec2 share = reflected_share(surface, dot(bsdf.point.N, point.V));
        bool has_metal = surface.reflectance == GGX && !surface.specular_is_f0;
        vec3 gloss = (has_metal ? vec3(dielectric_f0(surface)) : surface.ks) * share.x + share.y;
        float metal = has_metal ? bsdf.body.metallic : 0.0, entering = has_metal ? 1.0 - dielectric_f0(surface) : 1.0;
#ifdef COATED
        if (has_metal) {
            gloss = coated_fresnel(surface, dot(bsdf.point.N, point.V), share).dielectric;
            entering = max(1.0 - largest(coated_fresnel(surface, 1.0, vec2(1.0, 0.0)).dielectric), 1e-3);
        }
#endif
        bsdf.diffuse = min(bsdf.diffuse, max(1.0 - gloss, 0.0) / entering);
        albedos = mix(vec2(largest(bsdf.diffuse), largest(gloss)), vec2(0.0, albedos.x * share.x + share.y), metal);
        albedos.y = max(albedos.y, 0.1 * albedos.x);
#ifdef COATED
        float coat = max(coat_share(surface, dot(point.coat_N, point.V)), 0.15 * surface.coatings.clearcoat);
        albedos += vec2(0.5 * largest(surface.coatings.sheen), coat + 0.1 * surface.coatings.iridescence);
        bsdf.coat_chance = coat / max(albedos.y, 1e-20);
#endif
    }
#endif
    bsdf.chances.xy *= albedos;
    bsdf.chances /= max(dot(bsdf.chances, vec4(1.0)), 1e-20);
    return bsdf;
}

// For a surface whose diffuse light goes in elsewhere. The result is that lobe's colour, and its chance.
vec4 take_diffuse_lobe(inout Bsdf bsdf, inout Surface surface) {
    float metal = surface.reflectance == GGX && !surface.specular_is_f0 ? bsdf.body.metallic : 0.0;
    vec4 lobe = vec4(bsdf.amounts.x * (1.0 - metal) * bsdf.diffuse, bsdf.chances.x);
    bsdf.amounts.x = 0.0;
    bsdf.chances = vec4(0.0, bsdf.chances.yzw) / max(1.0 - lobe.a, 1e-20);
    surface.kd *= metal;
    return lobe;
}

// The BSDF times the cosine, and the density with which scatter() picks L. Mirrors and smooth glass have neither.
vec3 evaluate(Bsdf bsdf, vec3 L, out float pdf) {
    Angles angles = angles_at(bsdf.point, L);
    Weights weights = Weights(max(angles.NoL, 0.0), 0.0, 0.0);
    vec3 colored = vec3(0.0);
    pdf = bsdf.chances.x * weights.x / PI;
#ifdef USES_COOK_TORRANCE
    if (bsdf.body.reflectance == COOK_TORRANCE && angles.NoL > 0.0) {
        weights = cook_torrance_reflectance(angles, bsdf.body);
        pdf += bsdf.chances.y * cook_torrance_pdf(angles, bsdf.body);
    }
#endif
#ifdef USES_GGX
    if (bsdf.body.reflectance == GGX && angles.NoL > 0.0) {
        weights = ggx_reflectance(angles, bsdf.body);
        pdf += bsdf.chances.y * (1.0 - bsdf.coat_chance) * ggx_pdf(angles, bsdf.body);
#ifdef COATED
        weights = coated_reflectance(angles, bsdf.body, colored);
        float alpha = facet_slope(bsdf.body.coatings.clearcoat_roughness);
        pdf += bsdf.chances.y * bsdf.coat_chance * 0.5 * D_ggx(angles.coat.z, alpha) * V_smith(angles.coat.y, alpha);
#endif
    }
#endif
    vec3 value = (bsdf.amounts.x * weights.x * bsdf.diffuse + bsdf.amounts.y * (weights.y * highlight_tint(bsdf.body) + weights.z + colored)) / PI;
#if defined(USES_GGX) && defined(GLASS)
    if (!is_smooth_glass(bsdf.surface)) {
        float density = rough_glass_pdf(bsdf.point, L, bsdf.surface, bsdf.eta);
        vec3 tint = angles.NoL < 0.0 ? bsdf.surface.T * bsdf.surface.kd : vec3(1.0);
        value += bsdf.amounts.z * density * rough_glass_masking(angles.NoL, bsdf.surface) * tint;
        pdf += bsdf.chances.z * density;
    }
#endif
    return value;
}

struct Scattering {
    vec3 direction, weight;  // the second is the BSDF times the cosine, over the density
    float pdf;               // 0 for a direction that no other sampling could find
    int kind;
    bool goes_through, is_unbent;
};

// A microfacet's normal, in world space.
vec3 sample_facet(Bsdf bsdf, bool is_gloss, vec2 random) {
    Point point = bsdf.point;
    mat3 axes = basis_around(point.N);
    vec2 alphas = vec2(facet_slope(bsdf.surface));
#ifdef ANISOTROPIC
    if (is_gloss && bsdf.surface.is_anisotropic) {
        vec3 along = unit(point.anisotropy.xyz - point.N * dot(point.N, point.anisotropy.xyz));
        axes = mat3(along, cross(point.N, along), point.N);
        alphas = anisotropic_slopes(alphas.x, point.anisotropy.w);
    }
#endif
    return axes * (bsdf.surface.reflectance == GGX ? ggx_sample(point.V * axes, alphas, random) : cook_torrance_sample(alphas.x, random));
}

// Fresnel's equations, changed by as much as the coatings on its outside change Schlick's approximation.
vec3 glass_reflectance(Bsdf bsdf, float cosine) {
    vec3 F = vec3(fresnel(cosine, bsdf.eta));
#ifdef COATED
    vec2 share = vec2(1.0 - schlick_weight(cosine), schlick_weight(cosine));
    vec3 change = coated_fresnel(bsdf.surface, cosine, share).dielectric - dielectric_f0(bsdf.surface) * share.x - share.y;
    if (bsdf.eta >= 1.0) F = mix(clamp(F + change, 0.0, 1.0), vec3(1.0), coat_share(bsdf.surface, cosine));
#endif
    return F;
}

// `choice` picks the lobe, and `random` the direction in it.
Scattering scatter(Bsdf bsdf, RayHit at, float choice, vec2 random) {
    Surface surface = bsdf.surface;
    vec3 N = bsdf.point.N, V = bsdf.point.V, H = N;
    vec3 ends = vec3(bsdf.chances.x) + vec3(0.0, bsdf.chances.y, bsdf.chances.y + bsdf.chances.z);
    bool is_mirror = choice >= ends.z && bsdf.chances.w > 0.0;
    bool is_glass = !is_mirror && choice >= ends.y && bsdf.chances.z > 0.0;
    bool is_gloss = !is_mirror && !is_glass && choice >= ends.x && bsdf.chances.y > 0.0;
    bool is_smooth = is_mirror || (is_glass && is_smooth_glass(surface));
#if defined(USES_GGX) || defined(USES_COOK_TORRANCE)
    if (!is_smooth) H = sample_facet(bsdf, is_gloss, random);
#endif
#ifdef CLEARCOAT
    if (is_gloss && choice - ends.x < bsdf.coat_chance * bsdf.chances.y) {
        mat3 axes = basis_around(bsdf.point.coat_N);
        surface.roughness = surface.coatings.clearcoat_roughness;
        H = axes * ggx_sample(V * axes, vec2(facet_slope(surface)), random);
    }
#endif
    Scattering next = Scattering(reflect(-V, H), vec3(0.0), 0.0, SCATTERED, false, false);
    if (!is_mirror && !is_glass && !is_gloss) next.direction = basis_around(N) * on_hemisphere(random);
    vec3 F = is_smooth ? glass_reflectance(bsdf, dot(V, H)) : vec3(fresnel(dot(V, H), bsdf.eta));
    if (is_glass && choice - ends.y >= bsdf.chances.z * largest(F)) {
        next.goes_through = true;
        next.is_unbent = is_smooth && surface.is_thin;
        next.direction = surface.is_thin ? reflect(next.direction, N) : refract(-V, H, 1.0 / bsdf.eta);
    }

    if (is_smooth) {
        next.weight = is_mirror ? vec3(bsdf.amounts.w / bsdf.chances.w) : vec3(bsdf.amounts.z / bsdf.chances.z);
        if (next.goes_through) next.weight *= surface.T * surface.kd;
#ifdef COATED
        if (is_glass && !next.goes_through) next.weight *= F / max(largest(F), 1e-9);
#endif
        next.kind = next.goes_through ? REFRACTED : mirrored_kind(at, surface);
    } else if ((dot(next.direction, N) < 0.0) == next.goes_through) {
        vec3 value = evaluate(bsdf, next.direction, next.pdf);
        next.weight = next.pdf > 0.0 ? value / next.pdf : vec3(0.0);
        if ((is_gloss || is_glass) && surface.roughness <= 0.15) next.kind = GLOSSY;
    }
    return next;
}
