// The one lighting function. Flat, Gouraud and Phong shading differ only in where they call it.
#include "lib/lights.glsl"
#include "raster/probe.glsl"
#include "reflectance/models.glsl"

struct Point {
    vec3 position;  // world space
    vec3 N, V;      // world space, unit length
    vec4 grain;     // world space, the direction of anisotropy; w is its strength
};

// The light that has arrived, sorted by which of the material's colours will multiply it.
struct Lighting {
    vec3 ambient, diffuse, tinted, untinted;
};

const Lighting NO_LIGHT = Lighting(vec3(0.0), vec3(0.0), vec3(0.0), vec3(0.0));

Angles angles_at(Point point, vec3 L) {
    vec3 N = point.N, V = point.V, H = unit(L + V);
#ifdef ANISOTROPIC
    mat2x3 frame = mat2x3(point.grain.xyz, cross(N, point.grain.xyz));
    return Angles(dot(N, L), dot(N, V), dot(N, H), dot(V, H), dot(L, V), point.grain.w, L * frame, V * frame, H * frame);
#else
    return Angles(dot(N, L), dot(N, V), dot(N, H), dot(V, H), dot(L, V));
#endif
}

// xyz: the weights of reflectance(), times the light's reach. w: the reach itself, for the light's ambient term.
vec4 response(int i, Point point, Arrival light, Angles angles, Material material) {
    note(LIT_POSITION, point.position);
    note(LIT_NORMAL, point.N);
    note(i, TO_LIGHT, light.L);
    note(i, HALFWAY, unit(light.L + point.V));
    note(i, MIRRORED_LIGHT, reflect(-light.L, point.N));
    note(i, FACTORS, vec3(angles.NoL, light.attenuation, light.spot));
    vec3 weights = angles.NoL > 0.0 ? reflectance(angles, material) : vec3(0.0);
    return light.attenuation * light.spot * vec4(weights, 1.0);
}

vec4 light_response(int i, Point point, Material material) {
    Arrival light = arrival_at(i, point.position);
    return response(i, point, light, angles_at(point, light.L), material);
}

// S, the light's visibility, dims its diffuse and specular terms only.
void add_direct(inout Lighting sum, int i, vec3 weights, float S) {
    note(i, VISIBILITY, vec3(S));
    vec3 Ld = position_attenuation_and_color(i)[2], Ls = Ld;
#ifdef LIGHTS_HAVE_OWN_SPECULAR
    Ls = light_colors[i].Ls;
#endif
    sum.diffuse += S * weights.x * Ld;
    sum.tinted += S * weights.y * Ls;
    sum.untinted += S * weights.z * Ls;
}

void add_ambient(inout Lighting sum, int i, float reach) {
#ifdef LIGHTS_HAVE_AMBIENT
    sum.ambient += reach * light_colors[i].La;
#endif
}

void add_light(inout Lighting sum, int i, vec4 response, float S) {
    add_ambient(sum, i, response.w);
    add_direct(sum, i, response.xyz, S);
}
