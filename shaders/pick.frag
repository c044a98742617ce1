// For each pixel the nearest of another texture's, unblended, since they may be a field's numbers.

uniform sampler2D source;
flat in mat3x2 to_source;  // from our pixels to its
flat in vec2 size;         // of the part of it that is filled

out vec4 picked;

void main() {
    vec2 place = clamp(to_source * vec3(gl_FragCoord.xy, 1.0), vec2(0.0), size - 0.5);
    picked = texelFetch(source, ivec2(place), 0);
}
