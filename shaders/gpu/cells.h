// Reads and exposes single cells of a tile that unpack.h has written.
//
// The target supplies histogram_word. GLSL has no 64-bit integer, so a sum is read and written as
// two words, the low one first.

#include "../tone/tone_map.h"

FUNCTION float read_sum(ToneBuffers buffers, uint sum) {
    return float(histogram_word(buffers, 2u * sum))
        + 4294967296.0f * float(histogram_word(buffers, 2u * sum + 1u));
}

FUNCTION Light zero_light() {
    Light light;
    light.red = light.green = light.blue = light.coverage = 0.0f;
    return light;
}

FUNCTION Light expose_cell(ToneBuffers buffers, ToneMap tone, uint cell) {
    uint sums = CHANNELS * cell;
    float hits = read_sum(buffers, sums + HITS);
    if (hits == 0.0f) return zero_light();
    return expose(tone, read_sum(buffers, sums), read_sum(buffers, sums + 1u),
                  read_sum(buffers, sums + 2u), hits);
}
