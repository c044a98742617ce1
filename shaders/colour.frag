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
vec3 as_if_mixed(vec3 levels) {
    float level = dot(levels, vec3(0.3, 0.5, 0.2));
    vec2 slope = vec2(dFdx(level), dFdy(level));
    float mean = level - dot(slope, fract(0.5 * gl_FragCoord.xy) * 2.0 - 1.0);
    float lift = min(0.1 * dot(slope, slope) / (abs(mean) + 0.05), 0.1);
    return levels + (levels + 0.03) * (lift * min(2.0 - 1.6 * level, 1.0) / (level + 0.08));
}

void main() {
    light = colour(texelFetch(results, ivec2(gl_FragCoord.xy) + first, 0));
#ifdef ENCODED
    light = encoded(light);
    light.rgb = as_if_mixed(light.rgb);
#ifdef CLEAR
    light.rgb = min(light.rgb, light.a);
#endif
#else
    light *= weight;
#endif
}
