// The main function of every tracer. It takes a few steps along the pixel's paths, and stores them for the next pass;
// `gpu/trace/passes.py` says why.
#include "trace/path.glsl"

// A tracer defines these three. It has `notes` to remember what it likes in.
void begin(inout Path path, inout mat2x4 notes);
bool advance(inout Path path, inout mat2x4 notes);  // false once the pixel is finished
vec4 result(Path path, mat2x4 notes);

const float WORKING = 1.0, FINISHED = 2.0, CUT_SHORT = 3.0;

uniform isampler2D work;  // for each slot: its pixel, and the slot that has its state; -1 for none
uniform int steps;
uniform sampler2D last_state[7];

layout(location = 0) out float out_status;
layout(location = 1) out vec4 out_state[7];

#ifdef PROBE
uniform bool reports;  // the probe is shown what a step found, in place of the state after it
mat4 report = mat4(0.0);
vec4 reported_facet = vec4(0.0);
#endif

// `light` is what the hit, or the sky, adds to the pixel. `gpu/trace/probe.py` reads this.
void note_ray(Path path, Intersection found, vec3 weight, vec3 light) {
#ifdef PROBE
    int instance = found.instance < 0 ? -1 : ints(world_table, found.instance + MATERIAL_AND_GLOW).z;
    report = mat4(path.ray.origin, path.ray.start, path.ray.direction, found.order, weight, path.bounce, light, path.kind);
    reported_facet = vec4(hit_on(path, found, 1.0).facet, instance + 2);
#endif
}

#define STORED(number) texelFetch(last_state[number], slot, 0)

void load(ivec2 slot, out Path path, out mat2x4 notes) {
    vec4 seen = STORED(0), from = STORED(1), along = STORED(2), weight = STORED(3), inside = STORED(4);
    int counts = int(weight.w);
    Ray ray = Ray(from.xyz, along.xyz, inside.w, ENDLESS);
    path = Path(ray, from.w, along.w, counts & 7, counts >> 3 & 127, weight.rgb, inside.rgb, counts >> 10, seen.rgb, seen.a);
    notes = mat2x4(STORED(5), STORED(6));
}

void store(Path path, mat2x4 notes) {
    out_state[0] = vec4(path.light, path.open);
    out_state[1] = vec4(path.ray.origin, path.width);
    out_state[2] = vec4(path.ray.direction, path.spread);
    out_state[3] = vec4(path.weight, path.kind | path.bounce << 3 | path.next_shadow_ray << 10);
    out_state[4] = vec4(path.absorption, path.ray.start);
    out_state[5] = notes[0];
    out_state[6] = notes[1];
}

void main() {
    ivec2 task = texelFetch(work, ivec2(gl_FragCoord.xy), 0).xy;
    if (task.x < 0) discard;
    this_pixel = ivec2(task.x & 0xFFFF, task.x >> 16);
    Path path;
    mat2x4 notes;
    load(ivec2(max(task.y, 0) & (SLOTS_A_ROW - 1), max(task.y, 0) / SLOTS_A_ROW), path, notes);
    if (task.y < 0) {
        path.light = vec3(0.0);
        path.open = 0.0;
        notes = mat2x4(0.0);
        begin(path, notes);
    }
    bool is_working = true;
    int left = steps;
    do {
        if (left > 0) is_working = advance(path, notes);
    } while (is_working && --left > 0);

    store(path, notes);
    if (!is_working) out_state[0] = result(path, notes);
    out_status = loops_were_cut(steps) ? CUT_SHORT : is_working ? WORKING : FINISHED;
#ifdef PROBE
    if (reports) {
        out_state[0] = report[0];
        out_state[1] = report[1];
        out_state[2] = report[2];
        out_state[3] = report[3];
        out_state[4] = reported_facet;
    }
#endif
}
