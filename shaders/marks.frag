// How much of a pixel a stroke covers, and how it is lit.
// rendering/marks/splat.py does the same on the CPU.

uniform float gloss;

in vec2 place;
flat in vec3 shape;
flat in vec2 direction;
flat in vec4 paint;

out vec4 light;

const vec3 LAMP = vec3(-0.40, 0.50, 0.768);

// How much of a pixel centred on x lies between low and high.
float overlap(float x, float low, float high) {
    return max(min(x + 0.5, high) - max(x - 0.5, low), 0.0);
}

void main() {
    float span = shape.x;
    float nearest = clamp(place.x, 0.0, span);
    float radius = mix(shape.y, shape.z, nearest / max(span, 1e-4));
    float round_cover = clamp(radius + 0.5 - length(place - vec2(nearest, 0.0)), 0.0, 1.0);
    // Under a pixel wide, a box of the same area keeps the brightness true.
    float cap = 0.7854 * radius;
    float thin_cover = overlap(place.y, -radius, radius) * overlap(place.x, -cap, span + cap);
    float cover = mix(thin_cover, round_cover, clamp(2.0 * radius - 1.0, 0.0, 1.0));

    // A disc is lit as a ball and a stroke as a tube, so that joints do not show.
    vec2 slope = vec2(span > 1e-4 ? 0.0 : place.x, place.y) / max(radius, 1e-4);
    vec2 lamp = vec2(dot(LAMP.xy, direction), LAMP.y * direction.x - LAMP.x * direction.y);
    float lit = max(dot(slope, lamp) + LAMP.z * sqrt(max(1.0 - dot(slope, slope), 0.0)), 0.0);
    float shade = mix(1.0, 0.18 + 1.35 * lit * lit, gloss * clamp(radius - 0.75, 0.0, 1.0));
    light = vec4(paint.rgb * shade, 1.0) * (cover * paint.a);
}
