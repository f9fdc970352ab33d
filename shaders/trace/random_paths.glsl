// A pixel's paths, one after another, and the random numbers of each.
#include "trace/steps.glsl"

uniform bool spreads_paths;

#define path_number notes[0].x
#define hits_so_far notes[0].y

// Each use at each hit has a Sobol sequence of its own, which runs over the pixel's paths.
const uint IN_PIXEL = 0u, FOR_ALPHA = 1u, FOR_EMITTER = 2u, FOR_CHOICES = 3u, FOR_DIRECTION = 4u, FOR_LIGHTS = 5u, FOR_DIVE = 31u;

uint key_for(uint use, mat2x4 notes) {
    return pixel_key(this_pixel, seed) + 32u * uint(hits_so_far) + use;
}

int this_path(mat2x4 notes) {
    return sample_range.x + int(path_number);
}

vec2 random_for(uint use, mat2x4 notes) {
    return sobol(this_path(notes), key_for(use, notes));
}

void begin(inout Path path, inout mat2x4 notes) {
    notes[0].yzw = vec3(0.0);
    leave_eye(path, spreads_paths ? random_for(IN_PIXEL, notes) - 0.5 : vec2(0.0));
}

// False if the pixel has had all its paths.
bool next_path(inout Path path, inout mat2x4 notes) {
    path_number++;
    begin(path, notes);
    return this_path(notes) < sample_range.y;
}

vec4 result(Path path, mat2x4 notes) {
    return vec4(path.light, path.open);
}

// Whether the path goes on through a hole or a translucent surface.
bool slips_through(Surface surface, mat2x4 notes) {
#ifdef SEE_THROUGH
    return random_for(FOR_ALPHA, notes).x >= surface.alpha;
#else
    return false;
#endif
}
