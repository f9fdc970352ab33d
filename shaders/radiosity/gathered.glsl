// The light that the patches have gathered, as a term of the lighting equation. It takes the place of all ambient light.
#include "lib/ibl.glsl"
#include "patches/lookup.glsl"

uniform isampler2D gathered_table;
uniform ivec2 gathered_form;

struct Gathered {
    vec3 light;  // the irradiance over pi, from glowing surfaces, the sky and all that reflects
    float open;  // the share of the sky in sight
};

// `tilt` is what maps add to the normal. The light grows as the normal turns towards it (Ward and Heckbert 1992).
Gathered gathered_at(Spot spot, bool is_flat, vec3 tilt) {
    PatchPoint at = patch_at(gathered_table, gathered_form, spot);
    if (is_flat) at.weights = vec3(1.0 / 3.0);
    vec4 value = max(interpolated(gathered_table, at, 0), 0.0);
#if defined(NORMAL_MAP) || defined(BUMP_MAP)
    value.rgb *= max(1.0 + dot(interpolated(gathered_table, at, 1).xyz, tilt), 0.0);
#endif
    return Gathered(value.rgb, value.a);
}

// A highlight mirrors the sky as far as that is open, and for the rest a blur of what is near.
vec3 mirrored_from(Gathered gathered, vec3 N, Cone cone, float roughness) {
    vec3 mirrored = environment_terms.y * gathered.light;
#ifdef USES_IBL
    mirrored = max(mirrored - gathered.open * environment_terms.y * irradiance(N), 0.0);
    mirrored += gathered.open * prefiltered_environment(cone, roughness);
#endif
    return mirrored;
}

// As add_environment().
void add_gathered(inout Lighting sum, Surface surface, Point point, Gathered gathered, Cone glossy, vec2 blurred) {
    Shares shares = Shares(Weights(1.0, 0.0, 0.0), vec3(0.0), vec3(0.0), 0.0);
#ifdef USES_GGX
    if (surface.reflectance == GGX) shares = environment_shares(surface, point);
#endif
    vec3 mirrored = blurred.x * mirrored_from(gathered, point.N, glossy, surface.roughness), on_coat = vec3(0.0);
#ifdef CLEARCOAT
    Cone cone = Cone(reflect(-point.V, point.coat_N), glossy.spread);
    on_coat = blurred.y * mirrored_from(gathered, point.N, cone, surface.coatings.clearcoat_roughness);
#endif
    add_shares(sum, surface, shares, gathered.light, mirrored, on_coat);
}
