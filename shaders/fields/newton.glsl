// Newton's method, and Nova. FORMULA gives `ratio`, f / f', and `magnification`, f f'' / f'^2.
// If it SHRINKS, its z and its ratio are times a power of two, _s, so that no power overflows.
//
// A result holds the count (-1 if z never settles) with half the light as its fraction, a smooth
// count, and the root. For ANY_VIEW the first is the slope: its logarithm and its bearing, 12 bits each.

#include "include/complex.glsl"
#include "include/constants.glsl"

#define BY_BOTH 0
#define BY_ROOT 1
#define BY_STEPS 2

flat in vec2 center, relaxation, lamp;
flat in vec2 fixed_value;  // the constant, or for NOVA the first z
flat in float radius, relief;
flat in int max_iterations;
flat in int foresight;  // max_iterations in a draft, which may stop once a root is sure; otherwise 0

const float SETTLED = 1e-12;  // a step, squared, as a share of |z|^2 or of 1
const float NEAR = 1e-4;      // the smooth count is taken here, before rounding blurs the steps
const int STEPS_SAVED = 28;   // at most, from NEAR to SETTLED
const int EXPONENT = 255 << 23, UNIT = 127 << 23;  // the bits of any power of two, and of 1

bool iterate(vec2 offset, bool resumed, inout mat4 carry, int passes, out vec4 result) {
    load_constants();
    vec2 pixel = center + offset * radius, c = NOVA == 1 ? pixel : fixed_value;
    vec2 z = NOVA == 1 ? fixed_value : pixel, dz = NOVA == 1 ? vec2(0.0) : ONE;
    // The last step above NEAR and the one after it: each as itself, and its derivative.
    vec4 far = vec4(1.0, 0.0, 0.0, 0.0), near = far;
    int n = 0, far_n = 0;
    if (resumed) {
        z = carry[0].xy;
        dz = carry[0].zw;
        far = carry[1];
        near = carry[2];
        n = int(carry[3].x);
        far_n = int(carry[3].y);
    }
    bool settled = false, lost = false;
    do {  // with the test first, llvmpipe would run through it once more, masked
        vec2 ratio, magnification;
        int size = SHRINKS == 1 ? floatBitsToInt(max(extent(z), 1.0)) & EXPONENT : UNIT;
        vec2 _s = vec2(intBitsToFloat(2 * UNIT - size), 0.0), _z = z * _s.x;
        FORMULA
        vec2 step = c - c_mul(relaxation, ratio) * intBitsToFloat(size);
        vec2 change = c_mul(c_mul(relaxation, magnification - ONE), dz) + float(NOVA) * ONE;
        z += step;
        dz += change;
        if (n++ == far_n) near = vec4(step, change);
        // Small steps that shrink quickly are sure to settle, and where can be foreseen.
        bool foreseen = n + STEPS_SAVED <= foresight && n == far_n + 1 && n > 1;
        foreseen = foreseen && inside(step, min(NEAR, 0.5 * dot(far.xy, far.xy)));
        if (!inside(step, NEAR)) {
            far = vec4(step, change);
            far_n = n;
        }
        lost = !at_most(abs(z.x) + abs(z.y), 1e38);
        settled = !lost && (foreseen || inside(step, SETTLED * clamp(dot(z, z), 1.0, 1e36)));
    } while (--passes > 0 && n < max_iterations && !settled && !lost);
    // A compiler may work the test out twice and round it differently, so this asks why it ended.
    settled = settled || (passes > 0 && n < max_iterations && !lost);
    carry = mat4(z, dz, far, near, n, far_n, 0.0, 0.0);
    // The steps that are left out form a geometric series.
    vec2 rest = c_div(c_square(near.xy), far.xy - near.xy);
    z += foresight > 0 && n == far_n + 1 && n > 1 && inside(rest, 10.0 * NEAR) ? rest : vec2(0.0);

    float high = log(dot(far.xy, far.xy)), low = log(dot(near.xy, near.xy) + 1e-30);
    // Steps that shrink by squaring pass NEAR evenly in the logarithm of their logarithm.
    high = log(max(1.0 - high, 0.1));
    float share = clamp((log(1.0 - log(NEAR)) - high) / (log(max(1.0 - low, 0.2)) - high), 0.0, 1.0);
    vec2 slope = c_conj(c_div(far.zw, far.xy)), next = c_conj(c_div(near.zw, near.xy));
    slope = inside(next, 1e30) ? mix(slope, next, share) : slope;
    float lit = inside(slope, 1e30) ? dot(slope, lamp) / (length(slope) + 0.3 / radius) : 0.0;
    float light = n < 4096 ? 0.495 * (1.0 + relief * lit) : 0.45 * float(n < 1 << 20);
    result = settled ? vec4(float(n) + light, float(far_n) + share, z) : vec4(-1.0, 0.0, 0.0, 0.0);
#ifdef ANY_VIEW
    float steepness = clamp(log2(length(slope) * radius + 1e-30) * 32.0 + 1024.0, 0.0, 2047.0);
    float bearing = (atan(slope.y, slope.x + 1e-30) / PI + 1.0) * 2047.0;
    float both = inside(slope, 1e30) ? floor(steepness + 0.5) * 4096.0 + floor(bearing + 0.5) : 0.0;
    result.x = settled ? both : -1.0;
#endif
    return settled || lost || n >= max_iterations;
}

flat in float lowest, spread;
flat in float lamp_angle;  // for ANY_VIEW

vec4 colour(vec4 result) {
    float slowness = max((result.y - lowest) / spread, -0.4), light = 2.0 * fract(result.x);
#ifdef ANY_VIEW
    float steepness = exp2((floor(result.x / 4096.0) - 1024.0) / 32.0) * view_radius;
    float facing = cos(PI * (mod(result.x, 4096.0) / 2047.0 - 1.0) - lamp_angle);
    light = 0.99 * (1.0 + relief * facing * steepness / (steepness + 0.3));
#endif
    // Round the palette with the root's direction, from a cut on which no likely root lies.
    float size = length(result.zw);
    float hue = angle(c_mul(result.zw, vec2(0.9553, 0.2955))) / (2.0 * PI) + 0.5;
    float tone = hue * smoothstep(1e-4, 1e-2, size) + 0.37 * (size - 1.0);
#if COLOUR_BY == BY_STEPS
    tone = 0.08 + 0.3 * log(1.0 + 1.4 * slowness);
#elif COLOUR_BY == BY_BOTH
    tone += 0.035 * log(1.0 + 1.4 * slowness);
    light *= 1.25 / (1.0 + 0.9 * max(slowness + 0.4, 0.0) * max(slowness + 0.4, 0.0));
#endif
    return result.x < 0.0 ? vec4(0.0) : vec4(palette(tone) * light, 1.0);
}
