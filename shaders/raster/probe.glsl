// The probe reads its figures from the shaders that draw the picture. They note() each as they work it out. Compiled
// with PROBE, they write the one that is asked for in place of the colour; compiled without, note() is nothing.

// gpu/raster/probe.py reads these names and numbers from here.
const int POSITION = 0, NORMAL = 1, TO_EYE = 2, UV = 3, TEXTURE_COLOR = 4, LIT_POSITION = 5, LIT_NORMAL = 6;
const int EMISSION_TERM = 7, GLOBAL_AMBIENT_TERM = 8, ENVIRONMENT_TERM = 9, MIRRORED_COLOR = 10, SUM = 11;
const int TO_LIGHT = 12, HALFWAY = 13, MIRRORED_LIGHT = 14, FACTORS = 15, VISIBILITY = 16;
const int AMBIENT_TERM = 17, DIFFUSE_TERM = 18, SPECULAR_TERM = 19, VERTEX_WEIGHTS = 20;
const int GLASS_TERM = 21, REFRACTED_SHARE = 22, SCATTERED_TERM = 23;

#ifdef PROBE
uniform int probed_figure, probed_light;
vec3 noted = vec3(0.0);
#endif

void note(int figure, vec3 value) {
#ifdef PROBE
    if (figure == probed_figure) noted = value;
#endif
}

void note(int light, int figure, vec3 value) {
#ifdef PROBE
    if (light == probed_light) note(figure, value);
#endif
}
