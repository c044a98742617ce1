// Complex numbers as vec2. Functions take their principal values.

const vec2 ONE = vec2(1.0, 0.0);
const float PI = 3.14159265;

vec2 c_mul(vec2 a, vec2 b) { return vec2(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x); }

vec2 c_square(vec2 a) { return vec2(a.x * a.x - a.y * a.y, 2.0 * a.x * a.y); }

vec2 c_conj(vec2 a) { return vec2(a.x, -a.y); }

vec2 times_i(vec2 a) { return vec2(-a.y, a.x); }

// False for NaN too. A compiler may turn `!(a <= b)` into `a > b`, but it leaves bits alone.
bool at_most(float size, float limit) { return floatBitsToUint(size) <= floatBitsToUint(limit); }

bool inside(vec2 a, float radius_squared) { return at_most(dot(a, a), radius_squared); }

// The larger part. Dividing by it first keeps squares from overflowing.
float extent(vec2 a) { return max(abs(a.x), abs(a.y)); }

float modulus(vec2 a) {
    float scale = max(extent(a), 1e-37);
    return scale * length(a / scale);
}

vec2 c_div(vec2 a, vec2 b) {
    vec2 unit = b * (1.0 / extent(b));
    return c_mul(a, c_conj(unit)) * (1.0 / dot(unit, b));
}

// atan() may be out by 1e-5, which shows after a few steps. This fit is true to 2e-7.
float angle(vec2 a) {
    float t = min(abs(a.x), abs(a.y)) / max(extent(a), 1e-37), s = t * t;
    float high = 0.097799986 + s * (-0.057568446 + s * (0.022893388 + s * -0.004314096));
    float turn = t + t * s * (-0.333316099 + s * (0.199618573 + s * (-0.139715188 + s * high)));
    turn = abs(a.y) > abs(a.x) ? 0.5 * PI - turn : turn;
    turn = a.x < 0.0 ? PI - turn : turn;
    return a.y < 0.0 ? -turn : turn;
}

vec2 c_re(vec2 a) { return vec2(a.x, 0.0); }

vec2 c_im(vec2 a) { return vec2(a.y, 0.0); }

vec2 c_abs(vec2 a) { return vec2(modulus(a), 0.0); }

vec2 c_arg(vec2 a) { return vec2(angle(a), 0.0); }

vec2 c_exp(vec2 a) { return exp(a.x) * vec2(cos(a.y), sin(a.y)); }

vec2 c_log(vec2 a) { return vec2(log(modulus(a)), angle(a)); }

vec2 c_pow(vec2 a, vec2 b) {
    return a == vec2(0.0) && b.x > 0.0 ? a : c_exp(c_mul(b, c_log(a)));
}

// a^(b - 1), from a^b.
vec2 c_lower_power(vec2 power, vec2 a, vec2 b) {
    return a == vec2(0.0) && b.x >= 1.0 ? vec2(b == ONE, 0.0) : c_div(power, a);
}

vec2 c_sqrt(vec2 a) {
    float large = sqrt(0.5 * (modulus(a) + abs(a.x))), small = 0.5 * abs(a.y) / max(large, 1e-30);
    return (a.x < 0.0 ? vec2(small, large) : vec2(large, small)) * vec2(1.0, a.y < 0.0 ? -1.0 : 1.0);
}

// cosh and sinh; near 0 a series keeps the digits that the difference would lose.
vec2 hyperbolic(float x) {
    float up = 0.5 * exp(x), down = 0.25 / up, s = x * x;
    return vec2(up + down, s < 0.04 ? x + x * s * (1.0 / 6.0 + s / 120.0) : up - down);
}

vec2 c_sin(vec2 a) { return vec2(sin(a.x), cos(a.x)) * hyperbolic(a.y); }

vec2 c_cos(vec2 a) { return vec2(cos(a.x), -sin(a.x)) * hyperbolic(a.y); }

vec2 c_tan(vec2 a) {
    a.y = clamp(a.y, -20.0, 20.0);
    return c_div(c_sin(a), c_cos(a));
}

vec2 c_sinh(vec2 a) { return -times_i(c_sin(times_i(a))); }

vec2 c_cosh(vec2 a) { return c_cos(times_i(a)); }

vec2 c_tanh(vec2 a) { return -times_i(c_tan(times_i(a))); }

vec2 c_asinh(vec2 a) {
    float side = a.x < 0.0 ? -1.0 : 1.0;  // it is odd, and on the right nothing cancels
    return side * c_log(side * a + c_sqrt(c_square(a) + ONE));
}

vec2 c_acosh(vec2 a) { return c_log(a + c_mul(c_sqrt(a - ONE), c_sqrt(a + ONE))); }

vec2 c_atanh(vec2 a) { return 0.5 * (c_log(ONE + a) - c_log(ONE - a)); }

vec2 c_asin(vec2 a) { return -times_i(c_asinh(times_i(a))); }

vec2 c_acos(vec2 a) { return vec2(0.5 * PI, 0.0) - c_asin(a); }

vec2 c_atan(vec2 a) { return -times_i(c_atanh(times_i(a))); }
