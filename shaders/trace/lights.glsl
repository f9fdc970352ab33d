// The lighting equation's sum over the scene's lights, with traced shadows.
#include "lib/lighting.glsl"
#include "lib/scene_lights.glsl"
#include "trace/path.glsl"
#include "trace/shadow_rays.glsl"

uniform int shadow_rays_a_step;

#ifdef MIXED_SPACES
layout(std140) uniform LinearColorBlock { LightColors linear_light_colors[LIGHTS]; };
#endif

bool is_linear(RayHit at) {
#ifdef MIXED_SPACES
    return has(ints(world_table, at.material).z, IS_LINEAR);
#else
    return IS_PICTURE_LINEAR;
#endif
}

Light light_for(RayHit at, int i) {
    Light light = scene_light(i);
#ifdef MIXED_SPACES
    if (is_linear(at)) {
        light.La = linear_light_colors[i].La;
        light.Ld = linear_light_colors[i].Ld;
        light.Ls = linear_light_colors[i].Ls;
    }
#endif
    return light;
}

Response response_at(Light light, Point point, Surface surface) {
    Arrival arrival = arrival_at(light, point.position);
    return response_to(arrival, angles_at(point, arrival.L), surface);
}

// Under flat and Gouraud shading the light is worked out elsewhere on the triangle, as seen from the tip of the ray's cone.
Response corner_response(Light light, Path path, RayHit at, Point point, Surface surface, vec3 corner) {
    Point own = point;
    if (shading_of(at) == PER_TRIANGLE) own.position = at.corners * vec3(1.0 / 3.0);
    if (shading_of(at) == PER_VERTEX) own = Point(at.corners * corner, at.hit.side * at.corner_normals * corner, own.V, own.anisotropy, own.coat_N);
    if (shading_of(at) == PER_VERTEX) own.coat_N = own.N;
    float width = path.width + path.spread * dot(path.ray.origin - point.position, point.V);
    own.V = unit(point.V + (point.position - own.position) * (width > 0.0 ? path.spread / width : 0.0));
    return response_at(light, own, surface);
}

Response shaded_response(Light light, Path path, RayHit at, Point point, Surface surface) {
#ifdef VERTEX_LIT
    Response a = corner_response(light, path, at, point, surface, vec3(1.0, 0.0, 0.0));
    Response b = corner_response(light, path, at, point, surface, vec3(0.0, 1.0, 0.0));
    Response c = corner_response(light, path, at, point, surface, vec3(0.0, 0.0, 1.0));
    Weights weights = mat3(a.weights, b.weights, c.weights) * at.weights;
    return Response(dot(vec3(a.reach, b.reach, c.reach), at.weights), weights, mat3(a.colored, b.colored, c.colored) * at.weights);
#else
    return response_at(light, point, surface);
#endif
}

struct ShadowRays {
    int count;        // for each light that has a size
    int first_point;  // they aim at the points from here on
    uint key;         // of this Sobol sequence
    float faintest;   // a light that can add no more to the pixel gets none
};

bool is_worth_rays(Light light, Response response, Path path, Surface surface, float faintest) {
    Lighting unshadowed = NO_LIGHT;
    add_direct(unshadowed, light, response, vec3(1.0));
    return largest(path.weight * total(terms_of(surface, unshadowed))) * (1.0 - surface.reflectivity) > faintest;
}

// One step traces only so many shadow rays. If it leaves `path.next_shadow_ray` above 0, the next must go on from there.
vec3 light_from_lights(inout Path path, RayHit at, Surface surface, Point point, ShadowRays shadows) {
    Lighting sum = NO_LIGHT;
    if (path.next_shadow_ray == 0) {
        FOR_UNSHADOWED_LIGHTS(add_light(sum, light_for(at, i), shaded_response(light_for(at, i), path, at, point, surface), vec3(1.0)));
    }
#if SHADOWED_LIGHTS > 0
    int i = path.next_shadow_ray >> 6, ray = path.next_shadow_ray & 63, left = shadow_rays_a_step;
    vec3 start = at.hit.position + at.clearance * at.facet, absorption = absorption_after(path.absorption, at, surface, false);
    do {
        if (left > 0) {
            Light light = light_for(at, SHADOWED_LIGHTS > 1 ? i : 0);
            Response response = shaded_response(light, path, at, point, surface);
            if (ray == 0) add_ambient(sum, light, response.reach);
            bool is_traced = has(at.flags, RECEIVES) && is_worth_rays(light, response, path, surface, shadows.faintest);
            int count = is_traced && light.softness > 0.0 ? shadows.count : 1;
            vec3 S = vec3(1.0);
            if (is_traced) {
                vec2 random = sobol(shadows.first_point + ray, shadows.key + uint(i));
                S = light_seen(light, start, at.hit.side * unit(at.hit.normal), at.bulge, absorption, random);
            }
            add_direct(sum, light, response, S / float(count));
            left -= int(is_traced);
            ray = ray + 1 < count ? ray + 1 : 0;
            i += int(ray == 0);
        }
    } while (left > 0 && i < SHADOWED_LIGHTS);
    path.next_shadow_ray = i < SHADOWED_LIGHTS ? i << 6 | ray : 0;
#endif
    return total(terms_of(surface, sum));
}
