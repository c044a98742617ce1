// Deep zoom. A pixel follows only its difference from a reference orbit, which the CPU has worked
// out with all the digits, for z -> fold(z)^POWER + c.
//
// It goes through up to four stages, each cheaper or longer-striding than a careful step:
// - a series in the pixel's offset jumps the opening that the whole view shares;
// - while the difference is tiny it has an exponent of its own, and linear maps skip runs of steps;
// - then it is a plain float;
// - once z is so sensitive that rounding it moves the pixel by nothing, z itself takes over.
// Whenever z comes nearer to 0 than to the reference, it is rebased onto the start of the
// critical orbit. That is what keeps one reference free of glitches.

#include "fields/escape/orbit.glsl"
#include "include/table.glsl"

#define NO_FOLD 0
#define CONJUGATE 1
#define ABSOLUTE 2

uniform sampler2D reference;     // Z: two mantissas and their exponents
uniform sampler2D successors;    // the next two Z, as plain floats
uniform sampler2D skip_bounds;   // log2 of the largest difference and offset; exponents of A and B
uniform sampler2D skip_a, skip_b;  // difference -> A difference + B offset
uniform ivec2 orbit_ends;        // of the critical orbit, and of the one that a Julia set starts on
uniform int skip_leaves;         // the skips form a heap, with this many shortest ones
uniform vec2 series[TERMS + 1];
uniform ivec3 opening;           // m, n and the exponent after the series
uniform vec2 opening_point;      // the reference there
uniform float opening_gain, series_scale;
uniform vec2 reference_offset;   // from the reference to the view's centre, in radii
uniform float radius_mantissa;
uniform int radius_exponent;
flat in int slack;               // bits of accuracy that a draft gives up for longer skips
flat in vec3 thresholds;         // |z|^2 and sensitivity^2 that end perturbation; the gain inside
#define LIMIT_SQUARED thresholds.x
#define SENSITIVE_SQUARED thresholds.y
#define CAUGHT_GAIN thresholds.z

const int SHORTEST_SKIP = 2;     // as a power of two
const int TINY = -27;            // the exponent below which a difference needs care
const float NEAR_ZERO = exp2(-28.0 / float(POWER - 1));  // and the |z|^2 below which it does
const float LOG2_POWER = log2(float(POWER));

float two_to(int k) { return intBitsToFloat((clamp(k, -127, 127) + 127) << 23); }

int exponent_of(float x) { return (floatBitsToInt(x) >> 23) - 126; }

// A pixel's offset from the reference. It is never quite 0, so a difference always has a size.
vec2 from_reference(vec2 offset) {
    vec2 way = offset + reference_offset;
    return extent(way) < 1e-12 ? vec2(1e-12, 0.0) : way;
}

void rescale(inout Orbit orbit, int exponent) {
    float factor = two_to(orbit.exponent - exponent);
    orbit.z *= factor;
    orbit.dx *= factor;
    orbit.dy *= factor;
    orbit.exponent = exponent;
}

void open_from_series(inout Orbit orbit, vec2 offset) {
    vec2 u = from_reference(offset) * series_scale, sum = vec2(0.0), slope = vec2(0.0);
    for (int k = TERMS; k > 0; k--) {
        slope = c_mul(slope, u) + float(k) * series[k];
        sum = c_mul(sum, u) + series[k];
    }
    orbit.z = c_mul(sum, u) + series[0];
    orbit.dx = slope * series_scale;
    orbit.dy = times_i(orbit.dx);
    orbit.m = opening.x;
    orbit.n = opening.y;
    orbit.exponent = opening.z;
    orbit.gain = opening_gain;
#if !PERTURBED
    rescale(orbit, 0);
    orbit.z += opening_point;
    orbit.m = PLAIN;
#endif
}

void normalise(inout Orbit orbit) {
    int exponent = orbit.exponent + exponent_of(max(extent(orbit.z), 1e-30)) + 1;
    rescale(orbit, max(exponent, -8000000));
    orbit.dx = clamp(orbit.dx, -1e12, 1e12);
    orbit.dy = clamp(orbit.dy, -1e12, 1e12);
}

// fold(Z + difference) - fold(Z), without ever forming the small difference of large numbers.
void fold_difference(inout Orbit orbit, vec2 Z) {
#if FOLD != NO_FOLD
    vec2 flip = vec2(1.0, -1.0), crossing = vec2(0.0);
#if FOLD == ABSOLUTE
    flip = mix(vec2(1.0), vec2(-1.0), lessThan(Z + orbit.z, vec2(0.0)));
    crossing = flip * Z - abs(Z);
#endif
    orbit.z = flip * orbit.z + crossing;
    orbit.dx *= flip;
    orbit.dy *= flip;
#endif
}

vec2 folded(vec2 z) { return FOLD == ABSOLUTE ? abs(z) : FOLD == CONJUGATE ? c_conj(z) : z; }

// z^p - Z^p = (z - Z) (z^(p-1) + z^(p-2) Z + ... + Z^(p-1))
void raise_difference(inout Orbit orbit, vec2 Z, vec2 z) {
    vec2 chord = z + Z, Z_power = Z, tangent = float(POWER) * z;
    for (int k = 2; k < POWER; k++) {
        Z_power = c_mul(Z_power, Z);
        chord = c_mul(chord, z) + Z_power;
        tangent = c_mul(tangent, z);
    }
    orbit.z = c_mul(orbit.z, chord);
    orbit.dx = c_mul(orbit.dx, tangent);
    orbit.dy = c_mul(orbit.dy, tangent);
}

void add_offset(inout Orbit orbit, vec2 way, mat2 map) {
#if !JULIA
    orbit.z += map * way;
    orbit.dx += map[0];
    orbit.dy += map[1];
#endif
}

// Whether the z after n steps is noted for colouring. As in plain iteration, the pixel itself is not.
bool is_noted(int n) { return JULIA == 0 || n > 0; }

int end_of_orbit(int m) { return m <= orbit_ends.x ? orbit_ends.x : orbit_ends.y; }

// Whether a cycle has caught the orbit. A slow passage of n steps loses up to 2 log2 n of gain, and
// then escapes.
bool is_caught(Orbit orbit) {
    return orbit.gain < CAUGHT_GAIN - float(2 * exponent_of(float(max(orbit.n, 64))));
}

// The longest skip that holds here, as a power of two; less than SHORTEST_SKIP if none does.
int longest_skip(Orbit orbit, int offset_exponent, out int entry, out vec4 bounds) {
    int place = max(orbit.m - 1, 0), aligned = place | (skip_leaves << SHORTEST_SKIP);
    int level = orbit.m == 0 ? 0 : exponent_of(float(aligned & -aligned)) - 1;
    for (; level >= SHORTEST_SKIP; level--) {
        entry = ((skip_leaves << SHORTEST_SKIP) + place) >> level;
        bounds = row_of(skip_bounds, entry);
        bool holds = float(orbit.exponent - slack) <= bounds.x;
        holds = holds && (JULIA == 1 || float(offset_exponent - slack) <= bounds.y);
        if (holds && orbit.n + (1 << level) <= max_iterations) break;
    }
    return level;
}

// One step or one skip, at any scale. Says false instead, if plain floats can take over.
bool careful_step(inout Orbit orbit, vec2 way) {
    normalise(orbit);
    vec4 point = row_of(reference, orbit.m);
    ivec2 exponents = ivec2(point.zw);
    int scale = max(max(exponents.x, exponents.y) + 1, orbit.exponent);
    vec2 Z = point.xy * vec2(two_to(exponents.x - scale), two_to(exponents.y - scale));
    vec2 difference = orbit.z * two_to(orbit.exponent - scale), z = Z + difference;
    vec2 plain = z * two_to(scale);
    float log_size = log2(dot(z, z) + 1e-37) + 2.0 * float(scale);
    if (orbit.n > 0) orbit.closest = min(orbit.closest, log_size);
    if (dot(plain, plain) > LIMIT_SQUARED) {
        rescale(orbit, 0);
        orbit.z = plain;
        orbit.m = PLAIN;
        return false;
    }
    if (orbit.n >= max_iterations || is_caught(orbit)) {
        orbit.m = INSIDE;
        return false;
    }
    if (dot(z, z) < dot(difference, difference) || orbit.m == end_of_orbit(orbit.m)) {
        rescale(orbit, scale);
        orbit.z = z;
        orbit.m = 0;
        point = vec4(0.0);
        Z = vec2(0.0);
    }
    if (orbit.exponent > TINY + slack && dot(plain, plain) > NEAR_ZERO) return false;

    int entry = 0, map_exponent = radius_exponent;
    vec4 bounds = vec4(0.0);
    int level = longest_skip(orbit, radius_exponent + exponent_of(extent(way)), entry, bounds);
    mat2 map = mat2(1.0);
    if (level >= SHORTEST_SKIP) {
        mat2 a = mat2(row_of(skip_a, entry));
        orbit.z = a * orbit.z;
        orbit.dx = a * orbit.dx;
        orbit.dy = a * orbit.dy;
        orbit.exponent += int(bounds.z);
        orbit.gain += bounds.z + log2(length(a[0]));
        map = mat2(row_of(skip_b, entry));
        map_exponent += int(bounds.w);
    } else {
        ivec2 above = min(exponents - orbit.exponent, 40);
        fold_difference(orbit, point.xy * vec2(two_to(above.x), two_to(above.y)));
        raise_difference(orbit, folded(Z), folded(z));
        orbit.exponent += (POWER - 1) * scale;
        orbit.gain += LOG2_POWER + 0.5 * float(POWER - 1) * log_size;
        if (is_noted(orbit.n)) orbit.pattern = noted(orbit.pattern, plain);
        level = 0;
    }
    if (JULIA == 0) rescale(orbit, max(orbit.exponent, map_exponent));
    add_offset(orbit, way, map * (radius_mantissa * two_to(map_exponent - orbit.exponent)));
    orbit.m += 1 << level;
    orbit.n += 1 << level;
    return true;
}

// How far z moves, squared, for a radius across the view in the least telling direction.
float sensitivity(Orbit orbit) {
    if (CONFORMAL == 1) return dot(orbit.dx, orbit.dx);
    float area = orbit.dx.x * orbit.dy.y - orbit.dx.y * orbit.dy.x;
    return area * area / (dot(orbit.dx, orbit.dx) + dot(orbit.dy, orbit.dy) + 1e-30);
}

// Up to 32 runs of four steps. A run fetches its reference first, so no step waits for memory.
void plain_steps(inout Orbit orbit, vec2 way) {
    rescale(orbit, 0);
    mat2 map = mat2(radius_mantissa * two_to(radius_exponent));
    vec4 point = row_of(reference, orbit.m);
    vec2 Z = point.xy * vec2(two_to(int(point.z)), two_to(int(point.w)));
    for (int run = 0; run < 32; run++) {
        vec4 early = row_of(successors, orbit.m), late = row_of(successors, orbit.m + 2);
        vec2 ahead[4] = vec2[4](early.xy, early.zw, late.xy, late.zw);
        int room = min(end_of_orbit(orbit.m) - orbit.m, max_iterations - orbit.n), taken = 0;
        vec2 z = Z + orbit.z;
        float product = 1.0, size = dot(z, z), least = 1e30;
        bool going = true;
        for (int k = 0; k < 4; k++) {
            // Choosing costs less than branching.
            Orbit next = orbit;
            fold_difference(next, Z);
            raise_difference(next, folded(Z), folded(z));
            add_offset(next, way, map);
            bool noting = going && is_noted(orbit.n + k);
            orbit.pattern = noting ? noted(orbit.pattern, z) : orbit.pattern;
            orbit.z = going ? next.z : orbit.z;
            orbit.dx = going ? next.dx : orbit.dx;
            orbit.dy = going ? next.dy : orbit.dy;
            product *= going ? size : 1.0;
            least = noting ? min(least, size) : least;
            Z = going ? ahead[k] : Z;
            taken += int(going);
            z = Z + orbit.z;
            size = dot(z, z);
            float low = max(NEAR_ZERO, 0.1 * dot(orbit.z, orbit.z));
            going = all(bvec4(going, k + 1 < room, size <= LIMIT_SQUARED, size > low));
        }
        orbit.m += taken;
        orbit.n += taken;
        orbit.gain += LOG2_POWER * float(taken) + 0.5 * float(POWER - 1) * log2(product);
        orbit.closest = min(orbit.closest, log2(least));
        bool done = !at_most(size, LIMIT_SQUARED) || !at_most(sensitivity(orbit), SENSITIVE_SQUARED);
        if (done || size < dot(orbit.z, orbit.z) || orbit.m == end_of_orbit(orbit.m)) {
            orbit.z = z;
            orbit.m = done ? PLAIN : 0;
            Z = vec2(0.0);
        }
        if (done || size <= NEAR_ZERO || extent(orbit.z) < two_to(TINY + slack - 1)) break;
        if (orbit.n >= max_iterations || is_caught(orbit)) break;
    }
}

// A round counts as 16 passes. It loops at most 8 * 25 + 32 times.
void perturb(inout Orbit orbit, vec2 offset, int passes) {
    vec2 way = from_reference(offset);
    for (; orbit.m >= 0 && passes > 0; passes -= 16) {
        bool careful = true;
        for (int k = 0; careful && k < 8; k++) careful = careful_step(orbit, way);
        if (!careful && orbit.m >= 0) plain_steps(orbit, way);
        // Here a z is noted as it is left, and in plain iteration as it is reached.
        if (orbit.m == PLAIN && is_noted(orbit.n)) orbit.pattern = noted(orbit.pattern, orbit.z);
    }
}
