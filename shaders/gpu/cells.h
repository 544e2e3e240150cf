// A histogram's cells, exposed one by one.
//
// The target supplies histogram_word. 64-bit numbers are read and written as two words, low first,
// as GLSL has no wider integer.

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
