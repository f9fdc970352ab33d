// At one point of a patch: its glow, the lights' light that it reflects, its albedo, and what it lets through.
#include "lib/albedo.glsl"
#include "patches/samples.glsl"
#include "subsurface/medium.glsl"

const float MEAN_COSINE = 2.0 / 3.0;

// A patch is matte, so it passes on the light of a GGX highlight in all directions.
vec3 body_albedo(Surface surface) {
    Shares shares = Shares(Weights(1.0, 0.0, 0.0), vec3(0.0), vec3(0.0), 0.0);
#ifdef USES_GGX
    if (surface.reflectance == GGX) shares = environment_shares(surface, MEAN_COSINE, MEAN_COSINE);
#endif
    vec3 diffuse = shares.weights.x * (1.0 - surface.transmission) * surface.T * surface.kd;
    vec3 specular = shares.weights.y * highlight_tint(surface) + shares.weights.z + shares.gloss + shares.sheen + shares.coat;
    return surface.occlusion * (environment_terms.x * diffuse + environment_terms.y * specular);
}

mat3x4 work() {
    RayHit at = sampled_hit(sampled_point());
    at.bulge = 0.0;  // it depends on the shading, and the solution must not
    Surface surface = surface_of(at);
#ifdef SCATTERS
    if (scatters(at)) surface.kd *= dipole_beyond(dipole_of(at), 0.0);  // as if it came out where it went in
#endif

    // A mirror counts as matte too. No light's own rays are mirrored, under any method.
    float r = surface.reflectivity;
    vec3 body = (1.0 - r) * float(is_lit(at)) * body_albedo(surface);
    vec3 through = 1.0 - surface.alpha + surface.alpha * refracted_share(surface, unbent_fresnel(surface, MEAN_COSINE));
    mat3 sent = surface.alpha * mat3((1.0 - r) * surface.ke, body * from_lights(at, 1), body + r);
    return mat3x4(vec4(sent[0], through.r), vec4(sent[1], through.g), vec4(sent[2], through.b));
}
