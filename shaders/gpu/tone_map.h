// Tone mapping on a GPU: each thread filters and encodes one pixel of a tile.
//
// The target supplies access to ToneBuffers: filter_tap, blurred_value, pixel_out and hits_out.

#include "cells.h"

#define CurveTables ToneBuffers
#define curve_entry filter_tap
#include "../tone/grade.h"

// Returns a cell's light, after density estimation if that is on.
FUNCTION Light light_of(ToneBuffers buffers, ToneMap tone, uint cell) {
    if (tone.max_radius == 0u) return expose_cell(buffers, tone, cell);
    Light light;
    light.red = blurred_value(buffers, CHANNELS * cell);
    light.green = blurred_value(buffers, CHANNELS * cell + 1u);
    light.blue = blurred_value(buffers, CHANNELS * cell + 2u);
    light.coverage = blurred_value(buffers, CHANNELS * cell + HITS);
    return light;
}

// Returns the column or row under a filter tap. A tile's border is at least as wide as the margin.
FUNCTION uint cell_under_tap(ToneMap tone, uint pixel, uint tap) {
    return pixel * tone.supersample + tap + tone.border - tone.margin;
}

FUNCTION Light filter_pixel(ToneBuffers buffers, ToneMap tone, uint x, uint y) {
    uint taps = tone.supersample + 2u * tone.margin;
    Light total = zero_light();
    for (uint tap_y = 0u; tap_y < taps; ++tap_y) {
        uint row = cell_under_tap(tone, y, tap_y) * tone.columns;
        for (uint tap_x = 0u; tap_x < taps; ++tap_x) {
            Light light = light_of(buffers, tone, row + cell_under_tap(tone, x, tap_x));
            float weight = filter_tap(buffers, tap_y) * filter_tap(buffers, tap_x);
            total.red += weight * light.red;
            total.green += weight * light.green;
            total.blue += weight * light.blue;
            total.coverage += weight * light.coverage;
        }
    }
    return total;
}

// Writes the 64-bit total of the hits in a pixel's cells.
FUNCTION void count_pixel_hits(ToneBuffers buffers, ToneMap tone, uint x, uint y, uint index) {
    uint side = tone.supersample, low = 0u, high = 0u;
    for (uint cell = 0u; cell < side * side; ++cell) {
        uint row = y * side + cell / side, column = x * side + cell % side;
        uint sum = CHANNELS * ((row + tone.border) * tone.columns + column + tone.border) + HITS;
        uint more = histogram_word(buffers, 2u * sum);
        low += more;
        high += histogram_word(buffers, 2u * sum + 1u) + uint(low < more);
    }
    hits_out(buffers, 2u * index) = low;
    hits_out(buffers, 2u * index + 1u) = high;
}

// Where a tile's pixels go in the strip that the host reads back.
struct Placement {
    uint origin, stride; // the index of the tile's corner, and the strip's width
    uint width, height;  // of the part of the tile that lies in the strip
    uint column, row;    // of the tile's corner in the whole picture
};

FUNCTION Pixel finished_pixel(ToneBuffers buffers, ToneMap tone, Placement place, uint x, uint y) {
    Light light = filter_pixel(buffers, tone, x, y);
    if (tone.is_graded == 0u) return encode(tone, light);
    return encode_graded(buffers, tone, light, float(place.column + x), float(place.row + y));
}

FUNCTION void tone_map_pixel(ToneBuffers buffers, ToneMap tone, Placement place, uint x, uint y) {
    if (x >= place.width || y >= place.height) return;
    uint index = place.origin + y * place.stride + x;
    Pixel pixel = finished_pixel(buffers, tone, place, x, y);
    pixel_out(buffers, 2u * index) = pixel.red_green;
    pixel_out(buffers, 2u * index + 1u) = pixel.blue_alpha;
    count_pixel_hits(buffers, tone, x, y, index);
}

FUNCTION void display_pixel(ToneBuffers buffers, ToneMap tone, Placement place, uint x, uint y) {
    if (x >= place.width || y >= place.height) return;
    pixel_out(buffers, place.origin + y * place.stride + x) =
        to_bytes(finished_pixel(buffers, tone, place, x, y));
}
