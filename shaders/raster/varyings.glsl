// What every vertex shader hands to every fragment shader. lib/hit.glsl says what most of it means.

#ifdef VERTEX_SHADER
#define VARYING out
#else
#define VARYING in
#endif

VARYING vec3 v_position;  // world space
VARYING vec3 v_normal;    // world space, of the front
VARYING float v_height;   // of the vertex along its own normal; see lift()
flat VARYING vec2 v_tags; // the instance's number, and that of the plane it lies in
flat VARYING float v_side; // 1 for the front, -1 for the back
flat VARYING mat4 v_material; // the instance's row of the material table

#ifdef OUTPUT_DEPTH
VARYING float v_depth;  // along the view axis
#endif
#ifdef HAS_UVS
VARYING vec2 v_uv;
#endif
#ifdef HAS_UVS2
VARYING vec2 v_uv2;
#endif
#ifdef HAS_COLORS
VARYING vec4 v_color;
#endif
#ifdef HAS_TANGENTS
VARYING vec4 v_tangent;
#endif
#ifdef HAS_SOLID_PATTERN
VARYING vec3 v_mesh_position;
#endif
#ifdef BUMP_MAP
VARYING float v_stretch;
#endif
#ifdef WIDENED
flat VARYING vec4 v_ends;    // in pixels
flat VARYING vec3 v_stroke;  // the direction from the first end to the second, and the radius
#endif
#ifdef ON_PATCHES
flat VARYING int v_triangle;
VARYING vec2 v_corner_weights;  // of the second and third
centroid VARYING vec2 v_covered_weights;
#endif
