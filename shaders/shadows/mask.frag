// Turns one light's count into its bit of the shadow mask. So overlapping shadows are no darker than one.
uniform sampler2D counts;
uniform float bit;

out float out_mask;

void main() {
    out_mask = texelFetch(counts, ivec2(gl_FragCoord.xy), 0).r == 0.0 ? 0.0 : bit;
}
