// The one lighting equation. Flat, Gouraud and Phong shading differ only in where they evaluate it.
//
//   I = ke + T [ambient ka + sum reach (La ka + S Ld kd N.L)] + sum reach S Ls ks gloss
#include "lib/lights.glsl"
#include "reflectance/coated.glsl"
#include "reflectance/models.glsl"

// What one light does at a point.
struct Response {
    float reach;      // attenuation times the spot factor
    Weights weights;  // of the reflectance model, times the reach
    vec3 colored;     // likewise, the highlights that have a colour of their own
};

Response response_to(Arrival light, Angles angles, Surface surface) {
    float reach = light.attenuation * light.spot;
    Response response = Response(reach, angles.NoL > 0.0 ? reflectance(angles, surface) : Weights(0.0), vec3(0.0));
#ifdef COATED
    if (surface.reflectance == GGX) response.weights = coated_reflectance(angles, surface, response.colored);
#endif
    return Response(reach, reach * response.weights, reach * response.colored);
}

// The sum over the lights, sorted by which of the surface's colours will multiply it.
struct Lighting {
    vec3 ambient, diffuse, tinted, untinted;
};

const Lighting NO_LIGHT = Lighting(vec3(0.0), vec3(0.0), vec3(0.0), vec3(0.0));

Lighting dimmed(Lighting sum, float share) {
    return Lighting(share * sum.ambient, share * sum.diffuse, share * sum.tinted, share * sum.untinted);
}

void add_ambient(inout Lighting sum, Light light, float reach) {
    sum.ambient += reach * light.La;
}

// S, the light's visibility, dims its diffuse and specular terms only. Glass tints it.
void add_direct(inout Lighting sum, Light light, Response response, vec3 S) {
    sum.diffuse += S * response.weights.x * light.Ld;
    sum.tinted += S * response.weights.y * light.Ls;
    sum.untinted += S * response.weights.z * light.Ls;
#ifdef COATED
    sum.untinted += S * response.colored * light.Ls;
#endif
}

void add_light(inout Lighting sum, Light light, Response response, vec3 S) {
    add_ambient(sum, light, response.reach);
    add_direct(sum, light, response, S);
}

// That sum times the surface's colours.
struct Terms {
    vec3 ambient, diffuse, specular;
};

Terms terms_of(Surface surface, Lighting light) {
    return Terms(
        (1.0 - glass_share(surface)) * surface.ambient_T * surface.ka * surface.occlusion * light.ambient,
        (1.0 - surface.transmission) * surface.T * surface.kd * light.diffuse,
        highlight_tint(surface) * light.tinted + light.untinted
    );
}

vec3 total(Terms terms) {
    return terms.ambient + terms.diffuse + terms.specular;
}

// ke, as it comes through a clear coat.
vec3 glow_at(Surface surface, Point point) {
    return surface.ke * (1.0 - coat_share(surface, dot(point.coat_N, point.V)));
}
