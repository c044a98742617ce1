// A quaternion Julia set, ray-marched. The view's plane passes through the origin.
//
// A result holds the depth behind that plane (huge for a miss), the tone, the diffuse light, and
// the highlight, which is -1 on the face of the cut.

flat in mat3 axes;  // right, up, and towards the eye
flat in vec4 constant;
flat in vec2 center;
flat in float radius, convergence, slice, cut, reach, occlusion;
flat in int max_iterations;

const vec3 LAMP = vec3(-0.48, 0.62, 0.62);
const float ESCAPED = 64.0;  // |q|^2

// A distance that is surely free of the set, and the orbit's least |q|^2.
vec2 probe(vec3 point) {
    vec4 q = vec4(point, slice);
    float size = dot(q, q), slope = 1.0, least = 4.0;  // the slope, too, is squared
    for (int n = 0; n < max_iterations && size < ESCAPED; n++) {
        slope *= 4.0 * size;
        q = vec4(2.0 * q.x * q.x - size, 2.0 * q.x * q.yzw) + constant;
        size = dot(q, q);
        least = min(least, size);
    }
    // Negative within the surface |q| = 2 of the last step.
    return vec2(0.25 * log(0.25 * size + 1e-20) * sqrt(max(size, 4.0) / (slope + 1e-20)), least);
}

float clearance(vec3 point) { return max(probe(point).x, point.z - cut); }

bool iterate(vec2 offset, bool resumed, inout mat4 carry, int passes, out vec4 result) {
    vec2 place = center + offset * radius;
    vec3 origin = axes * vec3(place, 0.0), ray = axes * normalize(vec3(place * convergence, -1.0));
    // The stretch of the ray that is within the ball, and behind the cut.
    float middle = -dot(origin, ray), slack = middle * middle - dot(origin, origin) + reach * reach;
    float t = middle - sqrt(max(slack, 0.0)), far = slack > 0.0 ? 2.0 * middle - t : -1e9;
    float at_cut = (cut - origin.z) / (abs(ray.z) < 1e-9 ? -1e-9 : ray.z);
    bool from_cut = ray.z < 1e-9 && at_cut > t;
    t = from_cut ? at_cut : t;
    far = ray.z < 1e-9 ? far : min(far, at_cut);

    float skin = 6e-4 * min(radius, 1.5);
    vec2 found = vec2(1.0);
    int steps = 0;
    for (; steps < 120 && t < far; steps++) {
        found = probe(origin + t * ray);
        if (found.x < skin) break;
        t += min(found.x + 0.5 * skin, 0.3);
    }
    bool hit = t < far, on_cut = from_cut && steps == 0 && found.x <= 0.0;

    // Four probes at the corners of a tetrahedron give the normal, and two along it the openness.
    vec3 point = origin + t * ray, slope = vec3(0.0), normal = vec3(0.0, 0.0, 1.0);
    float open = 0.0;
    for (int k = 0; hit && k < 6; k++) {
        vec3 corner = vec3(ivec3(k + 3 >> 1, k >> 1, k) & 1) * 2.0 - 1.0;
        float step = k == 4 ? 0.035 : 0.16;
        float free = k < 4 ? probe(point + skin * corner).x : clearance(point + step * normal);
        slope += k < 4 ? corner * free : vec3(0.0);
        normal = on_cut || dot(slope, slope) < 1e-30 ? normal : normalize(slope);
        open += k < 4 ? 0.0 : 0.5 * clamp(1.8 * free / step, 0.0, 1.0);
    }
    vec3 seen = normal * axes;
    float lit = max(dot(seen, LAMP), 0.0), shade = max(1.0 - occlusion * (0.9 - 0.9 * open), 0.02);
    float light = (0.1 + 0.12 * seen.y + 0.1 * max(seen.x, 0.0) + 1.15 * lit * lit) * shade;
    float shine = 0.7 * pow(max(dot(seen, normalize(LAMP + vec3(0.0, 0.0, 1.0))), 0.0), 40.0) * shade;
    float tone = on_cut ? 0.52 + 0.5 * sqrt(found.y) : 0.2 + 0.4 * sqrt(min(found.y, 1.0));
    result = vec4(hit ? t : 1e10, tone, on_cut ? 0.35 + 0.6 * lit : max(light, 0.0), on_cut ? -1.0 : shine);
    return true;
}

vec4 colour(vec4 result) {
    return result.x < 1e9 ? vec4(palette(result.y) * result.z + max(result.w, 0.0), 1.0) : vec4(0.0);
}
