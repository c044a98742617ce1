// A tone's colour in linear light. The table holds tones 0 to 2, and repeats.

uniform sampler2D palette_table;
flat in vec2 palette_lookup;  // tone to texture coordinate: factor and offset

vec3 palette(float tone) {
    return textureLod(palette_table, vec2(tone * palette_lookup.x + palette_lookup.y, 0.5), 0.0).rgb;
}
