// E, the diffuse light that arrives at one point of a patch.
#include "patches/hits.glsl"
#include "patches/samples.glsl"
#include "radiosity/gathered.glsl"
#include "trace/escape.glsl"

mat3x4 work() {
    Intersection found = sampled_point();
    RayHit at = sampled_hit(found);
    vec3 E = from_lights(at, 8);
#if defined(RADIOSITY)
    E += environment_terms.x * gathered_at(spot_met(found), false, vec3(0.0)).light;
#elif defined(USES_IBL)
    if (stored_surface(at).reflectance == GGX) E += converted(environment_terms.x * irradiance(at.hit.side * unit(at.hit.normal)), IS_ENVIRONMENT_LINEAR, is_linear(at));
#endif
    return mat3x4(vec4(E, 0.0), vec4(0.0), vec4(0.0));
}
