// Dear ImGui's triangles. Their places are in pixels from the top left corner.

uniform vec2 size;

in vec2 place, corner;
in vec4 tint;

out vec2 texel;
out vec4 paint;

void main() {
    texel = corner;
    paint = tint;
    gl_Position = vec4((place / size * 2.0 - 1.0) * vec2(1.0, -1.0), 0.0, 1.0);
}
