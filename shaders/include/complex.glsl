// Complex numbers as vec2.

const vec2 ONE = vec2(1.0, 0.0);

vec2 c_mul(vec2 a, vec2 b) { return vec2(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x); }

vec2 c_square(vec2 a) { return vec2(a.x * a.x - a.y * a.y, 2.0 * a.x * a.y); }

vec2 c_conj(vec2 a) { return vec2(a.x, -a.y); }
