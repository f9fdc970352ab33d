// Where the eye meets a surface. The rasteriser fills these in from its varyings; a ray, from its triangle.

// The mesh's attributes, interpolated. Those that it lacks are 0, and its colour 1.
struct Hit {
    vec3 position;       // world space
    vec3 normal;         // world space, of the front; not of unit length
    float side;          // 1 if the front is seen, -1 if the back
    vec4 tangent;        // world space, along +u; w is the sign that turns normal x tangent along +v
    vec2 uv, uv2;
    vec4 color;
    vec3 mesh_position;  // in the mesh's own space
    float stretch;       // world units for each of the mesh's own, along the normal
};

// How much of the surface one pixel takes in: how the hit changes towards the next pixel across, and the next down.
// For a ray, these are its differentials (Igehy 1999).
struct Footprint {
    mat2x3 position, mesh_position;
    mat2 uv, uv2;
};

// A direction, and the angle that one pixel spans around it.
struct Cone {
    vec3 direction;
    float spread;
};

// A point that is to be lit. All is in world space.
struct Point {
    vec3 position;
    vec3 N, V;        // the shading normal and the way to the eye, of unit length
    vec4 anisotropy;  // its direction, at right angles to N; w is its strength
    vec3 coat_N;      // that of a clear coat
};
