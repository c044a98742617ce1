// Shows a histogram by the logarithm of its density. A pixel covers FINENESS x FINENESS cells.

#include "include/palette.glsl"

uniform usampler2D histogram;  // hits, and the sum of their tones as 0..255
flat in float per_hit;         // one hit as a share of the typical density
uniform sampler2D opacities;   // one row, to be blended between
flat in vec2 opacity_lookup;   // tone to texture coordinate: factor and offset
flat in ivec2 origin;           // of the band that the histogram holds

out vec4 light;

vec4 cell_light(ivec2 cell) {
    uvec2 held = texelFetch(histogram, cell, 0).rg;
    vec2 sums = vec2(held);
    float light = 1.0;
#if IN_SPACE
    // The nearest point shows, dimmed by its distance.
    float nearness = float(held.y >> 8u) / 8388608.0;
    sums.y = float(held.y & 255u) * sums.x;
    light = 0.06 + 1.35 * smoothstep(0.1, 0.95, nearness);
#endif
    float level = log2(1.0 + 3.0 * sums.x * per_hit) * 0.3;
    float cover = level * inversesqrt(1.0 + level * level);
    float tone = BY_DENSITY == 1 ? min(0.55 * level, 1.0) : sums.y / (255.0 * max(sums.x, 1.0));
    float opacity = textureLod(opacities, vec2(tone * opacity_lookup.x + opacity_lookup.y, 0.5), 0.0).r;
    // However thickly the points fall, a cell is never brighter than its colour.
    return vec4(palette(tone) * (light * (0.7 + 0.3 * cover)), 1.0) * (cover * opacity);
}

void main() {
    ivec2 first = (ivec2(gl_FragCoord.xy) - origin) * FINENESS;
    vec4 sum = vec4(0.0);
    for (int i = 0; i < FINENESS * FINENESS; i++) {
        sum += cell_light(first + ivec2(i % FINENESS, i / FINENESS));
    }
    light = sum / float(FINENESS * FINENESS);
}
