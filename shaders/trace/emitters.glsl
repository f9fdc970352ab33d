// Glowing surfaces and the sky, as lights: a random direction towards them, and the density of a given one.
#include "lib/environment.glsl"
#include "lib/scene_lights.glsl"
#include "trace/material.glsl"

uniform ivec2 area_lights;  // their address and number
uniform isampler2D sky_table;
uniform ivec2 sky_size;

// How often the environment is aimed at. An even sky needs no aiming.
#if defined(AREA_LIGHTS) && defined(ENVIRONMENT_SHOWN_FROM)
const float SKY_CHANCE = 0.5;
#elif defined(ENVIRONMENT_SHOWN_FROM)
const float SKY_CHANCE = 1.0;
#else
const float SKY_CHANCE = 0.0;
#endif

struct Aim {
    vec3 direction, radiance;
    vec3 target;  // on a surface, just clear of it
    float pdf;    // for each unit of solid angle
    bool is_sky;
};

vec3 sky(vec3 direction) {
#ifdef ENVIRONMENT_SHOWN_FROM
    return global_ambient + environment(Cone(direction, 0.0));
#else
    return global_ambient;
#endif
}

float sky_pdf(vec3 direction) {
#ifdef ENVIRONMENT_SHOWN_FROM
    ivec2 cell = min(ivec2(equirectangular(direction) * vec2(sky_size)), sky_size - 1);
    float density = floats(sky_table, sky_size.y + cell.y * sky_size.x + cell.x).z;
    return SKY_CHANCE * density / (2.0 * PI * PI * max(length(direction.xz), 1e-6));
#else
    return 0.0;
#endif
}

#ifdef ENVIRONMENT_SHOWN_FROM
Aim aim_at_sky(vec2 random) {
    ivec2 spare;
    int row = pick(sky_table, 0, sky_size.y, random.y, spare);
    int column = pick(sky_table, sky_size.y + row * sky_size.x, sky_size.x, random.x, spare);
    vec2 uv = (vec2(column, row) + random) / vec2(sky_size), around = on_circle(uv.x - 0.5);
    vec3 direction = vec3(around.y, 0.0, -around.x) * sin(PI * uv.y) + vec3(0.0, cos(PI * uv.y), 0.0);
    float pdf = SKY_CHANCE * intBitsToFloat(spare.x) / (2.0 * PI * PI * max(length(direction.xz), 1e-6));
    return Aim(direction, sky(direction), vec3(0.0), pdf, true);
}
#endif

vec3 glow(RayHit at, Surface surface) {
    return at.hit.side < 0.0 && has(at.flags, IS_ONE_SIDED) ? vec3(0.0) : (1.0 - surface.reflectivity) * surface.ke;
}

float area_light_pdf(RayHit at, vec3 direction, float distance) {
#ifdef AREA_LIGHTS
    float density_root = floats(world_table, at.instance + MATERIAL_AND_GLOW).y;
    return (1.0 - SKY_CHANCE) * square(density_root * distance) / max(abs(dot(at.facet, direction)), 1e-9);
#else
    return 0.0;
#endif
}

#ifdef AREA_LIGHTS
Aim aim_at_area_light(vec3 from, vec2 random) {
    ivec2 picked;
    pick(world_table, area_lights.x, area_lights.y, random.x, picked);
    int instance = instance_address(picked.x);
    ivec4 mesh = ints(world_table, instance + MESH_AND_FLAGS);
    Intersection found = Intersection(instance, picked.y, mesh.w, sqrt(random.x) * vec2(1.0 - random.y, random.y), 1.0, 0.0);
    RayHit at = hit_of(found, vec3(0.0), mat2x3(0.0));

    // Only now is it known from which side the triangle is seen.
    vec3 direction = unit(at.hit.position - from);
    at.hit.side = (dot(at.facet, direction) > 0.0) != has(mesh.w, IS_MIRRORED) ? 1.0 : -1.0;
    Surface surface = surface_of(at);
    float pdf = area_light_pdf(at, direction, dot(at.hit.position - from, direction));
    return Aim(direction, surface.alpha * glow(at, surface), leaving(at, -direction), pdf, false);
}
#endif

#if defined(AREA_LIGHTS) || defined(ENVIRONMENT_SHOWN_FROM)
#define HAS_EMITTERS
Aim aim_at_emitter(vec3 from, vec2 random) {
#if !defined(AREA_LIGHTS)
    return aim_at_sky(random);
#elif !defined(ENVIRONMENT_SHOWN_FROM)
    return aim_at_area_light(from, random);
#else
    vec2 rest = vec2(fract(2.0 * random.x), random.y);
    if (random.x < SKY_CHANCE) return aim_at_sky(rest);
    return aim_at_area_light(from, rest);
#endif
}
#endif
