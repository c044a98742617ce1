// Shows a histogram by the logarithm of its density. A pixel covers FINENESS x FINENESS cells.

#include "include/palette.glsl"

uniform usampler2D histogram;  // hits, and the sum of their tones as 0..255
flat in float per_hit;         // one hit as a share of the typical density
flat in float opacity;

out vec4 light;

vec4 cell_light(ivec2 cell) {
    vec2 sums = vec2(texelFetch(histogram, cell, 0).rg);
    float level = log2(1.0 + 3.0 * sums.x * per_hit) * 0.3;
    float cover = level * inversesqrt(1.0 + level * level);
    vec3 colour = palette(sums.y / (255.0 * max(sums.x, 1.0)));
    return vec4(colour * (0.75 + 0.3 * min(level, 2.0)), 1.0) * cover;
}

void main() {
    ivec2 first = ivec2(gl_FragCoord.xy) * FINENESS;
    vec4 sum = vec4(0.0);
    for (int i = 0; i < FINENESS * FINENESS; i++) {
        sum += cell_light(first + ivec2(i % FINENESS, i / FINENESS));
    }
    light = sum * (opacity / float(FINENESS * FINENESS));
}
