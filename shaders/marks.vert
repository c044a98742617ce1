// A quad round one stroke. A disc is a stroke of no length. All lengths are in pixels.

uniform vec2 size;
uniform sampler2D palette_table;
uniform vec2 palette_lookup;

in vec4 ends;
in vec2 radii;
in vec3 ink;  // tone, light, opacity

out vec2 place;  // along the stroke from its start, and to its left
flat out vec3 shape;  // length and the two radii
flat out vec2 direction;
flat out vec4 paint;

void main() {
    vec2 run = ends.zw - ends.xy;
    float span = length(run);
    direction = span > 1e-4 ? run / span : vec2(1.0, 0.0);
    float reach = max(radii.x, radii.y) + 0.5;
    place = vec2(gl_VertexID < 2 ? -reach : span + reach, gl_VertexID % 2 == 0 ? -reach : reach);
    vec2 pixel = ends.xy + direction * place.x + vec2(-direction.y, direction.x) * place.y;
    gl_Position = vec4(pixel / size * 2.0 - 1.0, 0.0, 1.0);
    shape = vec3(span, radii);
    vec2 entry = vec2(ink.x * palette_lookup.x + palette_lookup.y, 0.5);
    paint = vec4(textureLod(palette_table, entry, 0.0).rgb * ink.y, ink.z);
}
