// The one lighting equation. Flat, Gouraud and Phong shading differ only in where they evaluate it.
//
//   I = ke + T [ambient ka + sum reach (La ka + S Ld kd N.L)] + sum reach S Ls ks gloss
#include "lib/lights.glsl"
#include "reflectance/models.glsl"

// What one light does at a point.
struct Response {
    float reach;      // attenuation times the spot factor
    Weights weights;  // of the reflectance model, times the reach
};

Response response_to(Arrival light, Angles angles, Surface surface) {
    float reach = light.attenuation * light.spot;
    return Response(reach, reach * (angles.NoL > 0.0 ? reflectance(angles, surface) : Weights(0.0)));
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
void add_direct(inout Lighting sum, Light light, Weights weights, vec3 S) {
    sum.diffuse += S * weights.x * light.Ld;
    sum.tinted += S * weights.y * light.Ls;
    sum.untinted += S * weights.z * light.Ls;
}

void add_light(inout Lighting sum, Light light, Response response, vec3 S) {
    add_ambient(sum, light, response.reach);
    add_direct(sum, light, response.weights, S);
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
