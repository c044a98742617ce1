// Colours one sample of a field that has already been iterated.

#include "include/palette.glsl"
#include FIELD

uniform sampler2D results;
flat in ivec2 first;  // the result that our first pixel shows
flat in float weight;

out vec4 light;

void main() {
    light = weight * colour(texelFetch(results, ivec2(gl_FragCoord.xy) + first, 0));
}
