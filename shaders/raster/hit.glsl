// The hit, as the rasteriser finds it: from varyings, and from their derivatives on the screen.
#include "lib/hit.glsl"
#include "lib/math.glsl"
#include "raster/varyings.glsl"

Hit drawn_hit() {
    Hit hit = Hit(v_position, v_normal, v_side, vec4(0.0), vec2(0.0), vec2(0.0), vec4(1.0), vec3(0.0), 0.0);
#ifdef HAS_TANGENTS
    hit.tangent = v_tangent;
#endif
#ifdef HAS_UVS
    hit.uv = v_uv;
#endif
#ifdef HAS_UVS2
    hit.uv2 = v_uv2;
#endif
#ifdef HAS_COLORS
    hit.color = clamp(v_color, 0.0, 1.0);  // MSAA can shade just outside the triangle
#endif
#ifdef HAS_SOLID_PATTERN
    hit.mesh_position = v_mesh_position;
#endif
#ifdef BUMP_MAP
    hit.stretch = v_stretch;
#endif
    return hit;
}

#ifndef VERTEX_SHADER
// The triangle's own normal, on the side that V points to.
vec3 facet_normal(vec3 V) {
    vec3 normal = unit(cross(unit(dFdx(v_position)), unit(dFdy(v_position))));
    return dot(normal, V) < 0.0 ? -normal : normal;
}

Footprint pixel_footprint(Hit hit) {
    return Footprint(
        mat2x3(dFdx(hit.position), dFdy(hit.position)),
        mat2x3(dFdx(hit.mesh_position), dFdy(hit.mesh_position)),
        mat2(dFdx(hit.uv), dFdy(hit.uv)),
        mat2(dFdx(hit.uv2), dFdy(hit.uv2))
    );
}
#endif
