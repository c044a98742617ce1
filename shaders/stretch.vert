// A rectangle that covers the viewport.

uniform mat3x2 to_image;  // from 0..1 across it to texture coordinates

out vec2 place;

void main() {
    vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1);
    place = to_image * vec3(corner, 1.0);
    gl_Position = vec4(2.0 * corner - 1.0, 0.0, 1.0);
}
