// How much fine detail each cell of a coarse grid holds, and how much of it is covered.

uniform sampler2D source;
uniform vec2 cell;  // one of our pixels in the source's texture coordinates

out vec4 result;

vec2 seen(float x, float y) {
    vec4 light = textureLod(source, (gl_FragCoord.xy + vec2(x, y) / 3.0) * cell, 0.0);
    float grey = max(dot(light.rgb, vec3(0.3, 0.5, 0.2)), 0.0);
    return vec2(ENCODED == 1 ? grey : sqrt(grey), light.a);
}

// Second differences see edges and grain, but not a smooth slope.
void main() {
    vec2 middle = seen(0.0, 0.0);
    float bend = 0.0, cover = middle.y;
    for (int k = 0; k < 4; k++) {
        vec2 way = vec2(k == 0 ? 0.0 : 1.0, k == 0 ? 1.0 : float(k - 2));
        vec2 sum = seen(way.x, way.y) + seen(-way.x, -way.y);
        bend += abs(sum.x - 2.0 * middle.x);
        cover += sum.y;
    }
    result = vec4(bend / 4.0, cover / 9.0, 0.0, 0.0);
}
