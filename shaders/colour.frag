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

// A finished pixel is a mean in linear light, which is brighter than a typical single sample by as
// much as its samples differ. The other pixels of the block of two by two stand in for them.
float gain_of_mixing(float level) {
    vec2 slope = vec2(dFdx(level), dFdy(level));
    float mean = level - dot(slope, fract(0.5 * gl_FragCoord.xy) * 2.0 - 1.0);
    return min(1.0 + 0.1 * dot(slope, slope) / (mean * mean + 0.002), 1.2);
}

void main() {
    light = colour(texelFetch(results, ivec2(gl_FragCoord.xy) + first, 0));
#ifdef ENCODED
    light = encoded(light);
    float gain = gain_of_mixing(dot(light.rgb, vec3(0.3, 0.5, 0.2)));
    light.rgb *= min(gain, 1.04 / max(brightest(light.rgb), 0.5));
#else
    light *= weight;
#endif
}
