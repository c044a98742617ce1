// The Lyapunov exponent of x -> r x (1 - x). WORD is a STEP for each letter, with a TALLY now and
// then. A result holds the exponent, and 1 if x has left 0..1 for good.

#include "include/complex.glsl"

flat in vec2 center;
flat in float radius, start;
flat in int warm_up, words;

#define STEP(r) slope *= r - 2.0 * (r * x); x = (r * x) * (1.0 - x);
#define TALLY sum += log2(max(abs(slope), 1e-30)); slope = 1.0;

bool iterate(vec2 offset, bool resumed, inout mat4 carry, int passes, out vec4 result) {
    vec2 rates = center + offset * radius;
    // At exactly 4, rounding would soon drop x onto 1, and from there onto 0 for ever.
    rates = mix(rates, vec2(3.9999995), lessThan(abs(rates - 4.0), vec2(1e-6)));
    vec4 state = resumed ? carry[0] : vec4(start, 0.0, 0.0, 0.0);
    float x = state.x, total = state.y, first = state.z;
    int word = int(state.w);
    for (; passes > 0 && word < words; passes--, word++) {
        float slope = 1.0, sum = 0.0;
        WORD
        // Each word's sum is counted from the first one's, which keeps the total small and exact.
        if (word == warm_up) first = sum;
        if (word >= warm_up) total += sum - first;
    }
    carry[0] = vec4(x, total, first, word);
    float exponent = (first + total / float(words - warm_up)) * (log(2.0) / float(LETTERS));
    result = at_most(abs(x), 4.0) ? vec4(exponent, 0.0, 0.0, 0.0) : vec4(0.0, 1.0, 0.0, 0.0);
    return word >= words;
}

// Order takes the palette's upper part, brightest beside chaos; chaos takes its lower part.
vec4 colour(vec4 result) {
    float order = exp(1.5 * min(result.x, 0.0)), chaos = exp(-5.0 * max(result.x, 0.0));
    float tone = result.x < 0.0 ? 0.4 + 0.6 * order : 0.3 * chaos;
    return result.y > 0.0 ? vec4(0.0) : vec4(palette(tone), 1.0);
}
