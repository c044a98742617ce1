// One direction of a Gaussian blur, out to REACH pixels. The edge's pixels go on beyond it.

uniform sampler2D source;
flat in vec2 size;
flat in vec2 direction;
flat in float sigma;

out vec4 light;

void main() {
    vec4 sum = vec4(0.0);
    float total = 0.0;
    for (int i = -REACH; i <= REACH; i++) {
        float weight = exp(-float(i * i) / (2.0 * sigma * sigma));
        sum += weight * textureLod(source, (gl_FragCoord.xy + float(i) * direction) / size, 0.0);
        total += weight;
    }
    light = sum / total;
}
