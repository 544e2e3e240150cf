// Tone mapping on a GPU: a thread filters and finishes one pixel.
//
// The target supplies access to Film: histogram_word, filter_tap, pixel_out and hits_out.
// 64-bit numbers are read and written as two words, low first, as GLSL has no wider integer.

#include "../tone.h"

FUNCTION float read_sum(Film film, uint sum) {
    return float(histogram_word(film, 2u * sum))
        + 4294967296.0f * float(histogram_word(film, 2u * sum + 1u));
}

// The cell under a filter tap. Past the histogram's edge, the last cell is repeated.
FUNCTION uint tapped_cell(Curve curve, uint pixel, uint tap, uint pixels) {
    uint shifted = pixel * curve.supersample + tap;
    if (shifted < curve.margin) return 0u;
    return smaller(shifted - curve.margin, pixels * curve.supersample - 1u);
}

FUNCTION Light filter_pixel(Film film, Curve curve, uint x, uint y) {
    uint taps = curve.supersample + 2u * curve.margin;
    Light total;
    total.red = total.green = total.blue = total.coverage = 0.0f;
    for (uint down = 0u; down < taps; ++down) {
        uint row = tapped_cell(curve, y, down, curve.height) * curve.width * curve.supersample;
        for (uint across = 0u; across < taps; ++across) {
            uint sums = CHANNELS * (row + tapped_cell(curve, x, across, curve.width));
            float hits = read_sum(film, sums + HITS);
            if (hits == 0.0f) continue;
            Light light = expose(curve, read_sum(film, sums), read_sum(film, sums + 1u),
                                 read_sum(film, sums + 2u), hits);
            float weight = filter_tap(film, down) * filter_tap(film, across);
            total.red += weight * light.red;
            total.green += weight * light.green;
            total.blue += weight * light.blue;
            total.coverage += weight * light.coverage;
        }
    }
    return total;
}

FUNCTION void count_pixel(Film film, Curve curve, uint x, uint y) {
    uint side = curve.supersample, low = 0u, high = 0u;
    for (uint cell = 0u; cell < side * side; ++cell) {
        uint row = y * side + cell / side, column = x * side + cell % side;
        uint sum = CHANNELS * (row * curve.width * side + column) + HITS;
        uint more = histogram_word(film, 2u * sum);
        low += more;
        high += histogram_word(film, 2u * sum + 1u) + uint(low < more);
    }
    hits_out(film, 2u * (y * curve.width + x)) = low;
    hits_out(film, 2u * (y * curve.width + x) + 1u) = high;
}

FUNCTION void develop_pixel(Film film, Curve curve, uint x, uint y) {
    if (x >= curve.width || y >= curve.height) return;
    Pixel pixel = finish(curve, filter_pixel(film, curve, x, y));
    pixel_out(film, 2u * (y * curve.width + x)) = pixel.red_green;
    pixel_out(film, 2u * (y * curve.width + x) + 1u) = pixel.blue_alpha;
    count_pixel(film, curve, x, y);
}

FUNCTION void display_pixel(Film film, Curve curve, uint x, uint y) {
    if (x >= curve.width || y >= curve.height) return;
    pixel_out(film, y * curve.width + x) = to_bytes(finish(curve, filter_pixel(film, curve, x, y)));
}
