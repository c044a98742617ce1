// One direction of the halo's Gaussian blur.

uniform sampler2D source;
uniform vec2 size;
uniform vec2 direction;

out vec4 light;

void main() {
    vec4 sum = vec4(0.0);
    float total = 0.0;
    for (int i = -6; i <= 6; i++) {
        float weight = exp(-float(i * i) / 8.0);
        sum += weight * textureLod(source, (gl_FragCoord.xy + float(i) * direction) / size, 0.0);
        total += weight;
    }
    light = sum / total;
}
