// Colours one sample of a field that has already been iterated.

#include "include/palette.glsl"

flat in float view_radius;

#include FIELD

uniform sampler2D results;
flat in ivec2 first;  // the result that our first pixel shows
flat in float weight;

#ifdef ENCODED
#include "include/finish.glsl"
#endif

out vec4 light;

void main() {
    light = colour(texelFetch(results, ivec2(gl_FragCoord.xy) + first, 0));
#ifdef ENCODED
    light = encoded(light);
#else
    light *= weight;
#endif
}
