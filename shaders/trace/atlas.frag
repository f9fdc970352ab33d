// Copies one mipmap level of a picture into the atlas, from the address `start` on.
uniform sampler2D source;
uniform int level, start;

out vec4 out_texel;

void main() {
    ivec2 size = textureSize(source, level);
    int number = (int(gl_FragCoord.y) << ROW_BITS) + int(gl_FragCoord.x) - start;
    if (number < 0 || number >= size.x * size.y) discard;
    out_texel = clamp(texelFetch(source, ivec2(number % size.x, number / size.x), level), -65504.0, 65504.0);
}
