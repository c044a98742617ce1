// Encodes a coarse picture, and gives an alpha of 1 where it bends too sharply to be blended across.
// If it is UNMARKED it keeps its own alpha.

#include "include/finish.glsl"

uniform sampler2D source;
flat in ivec2 last;  // texel

out vec4 colour;

const float SHARP = 0.06;  // a second difference, in roots of light; blending errs by an eighth of it

vec4 seen(int x, int y) {
    return texelFetch(source, clamp(ivec2(gl_FragCoord.xy) + ivec2(x, y), ivec2(0), last), 0);
}

void main() {
    vec4 light = seen(0, 0), twice = 2.0 * sqrt(light);
    vec4 across = sqrt(seen(-1, 0)) + sqrt(seen(1, 0)), up = sqrt(seen(0, -1)) + sqrt(seen(0, 1));
    bool gentle = all(lessThan(max(abs(across - twice), abs(up - twice)), vec4(SHARP)));
    colour = encoded(light);
#ifndef UNMARKED
    colour.a = gentle ? 0.0 : 1.0;
#endif
}
