// From the mesh's space to the world and the screen.
#include "raster/camera.glsl"
#include "raster/varyings.glsl"
#include "raster/widening.glsl"
#include "shadows/atlas.glsl"

in vec3 a_positions;  // mesh space, measured from mesh_center
in vec3 a_normals;
in vec2 a_uvs;
in vec2 a_uvs2;
in vec4 a_colors;
in vec4 a_tangents;
in vec3 a_centroids;         // of this vertex's triangle
in vec3 a_centroid_normals;
in vec3 a_other_positions;   // at the other end of this vertex's line
in vec4 a_other_colors;

in vec4 i_row_x, i_row_y, i_row_z;  // the instance's matrix
in vec4 i_tags;                     // its number; a factor for normals, negative if mirrored; its plane's number
in vec4 i_diffuse, i_ambient, i_specular, i_emission;

invariant gl_Position;  // passes with different shaders compare their depths

uniform mat4 to_clip;
uniform vec3 mesh_center, mesh_half_size;
uniform float width;  // of points and lines, in pixels

// Fronts and backs are drawn in separate calls, so that a vertex shader knows which it is lighting.
uniform float side;  // 1 for the front, -1 for the back

vec3 world_position(vec3 position) {
    return vec4(position, 1.0) * mat3x4(i_row_x, i_row_y, i_row_z);
}

vec3 world_vector(vec3 vector) {
    return vector * mat3(i_row_x.xyz, i_row_y.xyz, i_row_z.xyz);
}

// Normals take the inverse transpose. The cofactors are that up to scale, and exist for flattened objects too.
vec3 world_normal(vec3 normal) {
    vec3 x = i_row_x.xyz, y = i_row_y.xyz, z = i_row_z.xyz;
    return unit(normal * mat3(cross(y, z), cross(z, x), cross(x, y)) * i_tags.y);
}

void place_vertex() {
    v_position = world_position(a_positions);
    gl_Position = to_clip * vec4(v_position, 1.0);
#ifdef WIDENED
    vec3 other_end = world_position(a_other_positions);
    vec4 here = gl_Position, other = to_clip * vec4(other_end, 1.0);
    float cut = share_cut_off(here, other);
    v_position = mix(v_position, other_end, cut);
    gl_Position = widened(mix(here, other, cut), mix(other, here, share_cut_off(other, here)), 0.5 * width);
#endif
    v_tags = i_tags.xz;
    v_side = side;
    v_material = mat4(i_diffuse, i_ambient, i_specular, i_emission);
#ifdef HAS_NORMALS
    v_normal = world_normal(a_normals);
#else
    v_normal = towards_eye(v_position);
#endif
#ifndef TRIANGLES
    if (v_normal == vec3(0.0)) v_normal = towards_eye(v_position);
    v_normal = faceforward(v_normal, -towards_eye(v_position), v_normal);  // points and lines have no back
    gl_PointSize = width;
#endif
    v_height = dot(v_position, v_normal);

#ifdef OUTPUT_DEPTH
    v_depth = -dot(v_position, camera_back);
#endif
#ifdef HAS_UVS
    v_uv = a_uvs;
#endif
#ifdef HAS_UVS2
    v_uv2 = a_uvs2;
#endif
#ifdef HAS_COLORS
    v_color = a_colors;
#ifdef WIDENED
    v_color = mix(a_colors, a_other_colors, cut);
#endif
#endif
#ifdef HAS_TANGENTS
    v_tangent = vec4(unit(world_vector(a_tangents.xyz)), a_tangents.w * sign(i_tags.y));
#endif
#ifdef HAS_SOLID_PATTERN
    v_mesh_position = mesh_center + a_positions;
#endif
#ifdef BUMP_MAP
    v_stretch = dot(world_vector(unit(a_normals)), v_normal);
#endif
#ifdef ON_PATCHES
    v_triangle = gl_VertexID / 3;
    v_corner_weights = v_covered_weights = vec2(equal(ivec2(gl_VertexID % 3), ivec2(1, 2)));
#endif
#ifdef SHADOW_MAPS
    v_covered_position = vec4(v_position, 1.0) * (i_tags.x + 1.0);  // any factor that the compiler cannot fold away
#ifdef SMEARED
    mat3 to_world = transpose(mat3(i_row_x.xyz, i_row_y.xyz, i_row_z.xyz));
    v_box_position = a_positions / mesh_half_size;
    v_to_box = inverse(mat3(to_world[0] * mesh_half_size.x, to_world[1] * mesh_half_size.y, to_world[2] * mesh_half_size.z));
#endif
#endif
}
