// Within a few texels of a thin wall, the filter and the bias of a shadow map reach through to its lit side. So near
// the dark side of a wall, S is also looked up a little further into the room. Walls are found in the pixels around.
#include "raster/camera.glsl"
#include "raster/hit.glsl"
#include "shadows/lookup.glsl"

#ifdef WALLS
uniform sampler2D wall_planes;
uniform int wall_margin;

const float REACH_IN_TEXELS = 5.0;  // of the filter, plus the bias

// In world units, along the coarser of the map's axes.
float texel_size(ShadowMap map, vec4 place) {
    mat3x4 rows = mat3x4(transpose(map.to_map));
    vec3 w = transpose(map.to_map)[3].xyz;
    vec3 across = rows[0].xyz - place.x / place.w * w, down = rows[1].xyz - place.y / place.w * w;
    return place.w / (map.tile.z * max(min(length(across), length(down)), 1e-30));
}

// The step in world space that takes this pixel clear of them.
vec3 step_from_walls(vec3 L, ShadowMap map, vec4 place) {
    vec3 P = v_covered_position.xyz / v_covered_position.w, facet = facet_normal(towards_eye(v_position));
    mat2x3 pixel = mat2x3(dFdx(v_position), dFdy(v_position));
    float reach = REACH_IN_TEXELS * texel_size(map, place);
    float radius = min(1.5 + 1.5 * reach / max(min(length(pixel[0]), length(pixel[1])), 1e-30), 64.0);
    // The light sees a wall that it grazes as a mere line, and more so the many narrow walls of a curve.
    float grazing = length(fwidth(v_normal)) > 1e-5 ? 0.3 : 0.03;

    vec3 moved = vec3(0.0);
    vec2 direction = vec2(1.0, 0.0), last = vec2(textureSize(wall_planes, 0) - 1);
    for (int tap = 0; tap < 8; tap++) {
        vec2 at = clamp(gl_FragCoord.xy + float(wall_margin) + radius * direction, vec2(0.0), last);
        vec4 wall = texelFetch(wall_planes, ivec2(at), 0);
        float span = dot(abs(wall.xyz * pixel), vec2(0.5));  // the taps of MSAA are spread over the pixel
        float distance = dot(wall, vec4(P, 1.0)), lack = reach + span - distance - dot(wall.xyz, moved);
        bool is_dark = dot(wall.xyz, L) < grazing, is_own = dot(wall.xyz, facet) > 0.9999;
        bool is_inner_corner = dot(wall, vec4(P + pixel * direction * radius, 1.0)) < 0.0;
        bool is_near = distance > -span - 0.01 * reach && lack > 0.0;
        if (is_dark && !is_own && is_inner_corner && is_near) moved += lack * wall.xyz;
        direction = mat2(0.70710678, 0.70710678, -0.70710678, 0.70710678) * direction;
    }
    // Where a curved wall turns from the light, it is the wall itself that must be stood clear of.
    bool is_close = moved != vec3(0.0) || dot(facet, L) < grazing;
    return is_close ? moved + facet * max(reach - dot(moved, facet), 0.0) : moved;
}
#endif
