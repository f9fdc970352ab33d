// An instance's record; see `drawlist/trace/instances.py`.
#include "trace/tables.glsl"

uniform int first_instance;

// Its texels.
const int TO_MESH = 0, MESH_AND_FLAGS = 3, TO_WORLD = 4, ATTRIBUTES = 7, MATERIAL_AND_GLOW = 8, CENTER_AND_UNIT = 9, ROW = 10;
const int OBJECT_AND_OUTSIDE = 14;

const int IS_OPAQUE = 1, IS_ONE_SIDED = 2, CASTS = 4, RECEIVES = 8, IS_MIRRORED = 16, IS_CURVED = 32, RANK_SHIFT = 6;

// The switches of its material.
const int IS_THIN = 1, IS_F0 = 2, IS_ANISOTROPIC = 4, IS_LINEAR = 8, IS_HOLDOUT = 16;

int instance_address(int number) {
    return first_instance + 15 * number;
}

bool has(int flags, int flag) {
    return (flags & flag) != 0;
}
