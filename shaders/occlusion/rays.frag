// Some rays from each point towards one source of light.
//
// Each pixel of a 3 x 3 cell takes a ninth of one even spread of directions, and the lookup averages a cell. So there is
// no noise (interleaved sampling; Keller and Heidrich 2001). Pixels with the same ninth lie together here, as their rays
// go alike.
#include "lib/catchers.glsl"
#include "occlusion/sky.glsl"
#include "trace/emitters.glsl"

const int SKY = -1, EMITTERS = -2;  // other sources are the numbers of lights

uniform sampler2D starts, planes, facets;
uniform ivec2 cells, ray_range;
uniform int source, rays_a_pixel;
uniform float sky_light;
uniform float usual_softness;  // the tangent of the spread that a light without a size is given

out vec4 out_caught;  // the light that arrives, that which would without shadows, and in alpha that the driver gave up

struct Aimed {
    Ray ray;
    float light;
    int query;
};

Aimed at_light(Light light, vec3 start, vec3 N, vec2 random) {
    bool is_far = light.type == DIRECTIONAL;
    vec3 L = arrival_at(light, start).L, way = is_far ? L : light.position - start;
    float radius = light.softness > 0.0 ? light.softness : usual_softness * length(way);
    way += basis_around(L) * vec3(radius * on_disc(random), 0.0);
    return Aimed(Ray(start, unit(way), 0.0, is_far ? ENDLESS : 0.9999 * length(way)), caught_from(light, start, N).x, CASTER);
}

Aimed aimed(vec3 start, vec3 N, vec3 facet, vec2 random) {
#if SHADOWED_LIGHTS > 0
    if (source >= 0) return at_light(scene_light(source), start, N, random);
#endif
#ifdef HAS_EMITTERS
    if (source == EMITTERS) {
        Aim aim = aim_at_emitter(start, random);
        float light = luminance(aim.radiance - float(aim.is_sky) * global_ambient) * max(dot(N, aim.direction), 0.0);
        Ray ray = Ray(start, aim.direction, 0.0, aim.is_sky ? ENDLESS : 0.999 * distance(start, aim.target));
        return Aimed(ray, aim.pdf > 0.0 ? light / (PI * aim.pdf) : 0.0, OCCLUDER);
    }
#endif
    return Aimed(sky_ray(start, N, facet, random), sky_light, OCCLUDER);
}

void main() {
    ivec2 in_cell = min(ivec2(gl_FragCoord.xy) / cells, 2);  // drivers also run pixels just beyond the target
    ivec2 pixel = min(3 * (ivec2(gl_FragCoord.xy) - in_cell * cells) + in_cell, textureSize(starts, 0) - 1);
    vec4 start = texelFetch(starts, pixel, 0);
    vec3 N = texelFetch(planes, pixel, 0).xyz, facet = texelFetch(facets, pixel, 0).xyz;

    vec2 caught = vec2(0.0);
    int ray = ray_range.x;
    do {
        float number = float(9 * ray + 3 * in_cell.y + in_cell.x);  // on a Fibonacci lattice
        Aimed aim = aimed(start.xyz, N, facet, vec2((number + 0.5) / float(9 * rays_a_pixel), fract(0.618034 * number)));
        if (start.w == 0.0 || aim.light <= 0.0 || (aim.query == CASTER && start.w > 1.0)) aim.ray.end = 0.0;
        caught += aim.light * vec2(share_let_through(aim.ray, aim.query), 1.0);
    } while (++ray < ray_range.y && start.w > 0.0);
    out_caught = vec4(caught / float(rays_a_pixel), 0.0, loops_were_cut(ray_range.y));
}
