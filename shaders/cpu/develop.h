// Tone mapping on a CPU, a block of pixels at a time: each cell is exposed once, then the filter
// runs down the columns and along the rows.

#include "../tone.h"

constexpr uint BLOCK_CELLS = 128; // across a block, filter margin included
constexpr uint MAX_TAPS = 16;

struct LightRow {
    alignas(64) float planes[CHANNELS][BLOCK_CELLS + WIDTH];

    Light at(uint x) const {
        return {load<Real>(planes[0] + x), load<Real>(planes[1] + x), load<Real>(planes[2] + x),
                load<Real>(planes[HITS] + x)};
    }
};

FUNCTION uint clamp_cell(int cell, uint cells) {
    return cell < 0 ? 0 : smaller(uint(cell), cells - 1);
}

// Reads the sums of `count` cells of a row. Past the histogram's edge, the last cell is repeated.
// Returns whether any of them was hit; if none was, `row` is left as it is.
FUNCTION bool read_row(const Curve& curve, const uint64* sums, int first, uint count,
                       LightRow& row) {
    uint cells = curve.width * curve.supersample;
    uint64 any = 0;
    for (uint x = clamp_cell(first, cells); x <= clamp_cell(first + count - 1, cells); ++x)
        any |= sums[x * CHANNELS + HITS];
    if (any == 0) return false;

    auto convert = [&](uint x, const uint64* cell) {
        for (uint channel = 0; channel < CHANNELS; ++channel)
            row.planes[channel][x] = float(int64_t(cell[channel]));
    };
    if (first >= 0 && first + count <= cells) // Most blocks, in a loop that vectorises.
        for (uint64 x = 0; x < count; ++x) convert(x, sums + (first + x) * CHANNELS);
    else
        for (uint x = 0; x < count; ++x) convert(x, sums + clamp_cell(first + x, cells) * CHANNELS);
    return true;
}

static bool expose_row(const Curve& curve, const uint64* sums, int first, uint count,
                       LightRow& row) {
    if (!read_row(curve, sums, first, count, row)) return false;
    for (uint x = 0; x < count; x += WIDTH) {
        Light raw = row.at(x);
        Light light = expose(curve, raw.red, raw.green, raw.blue, raw.coverage);
        store(row.planes[0] + x, light.red);
        store(row.planes[1] + x, light.green);
        store(row.planes[2] + x, light.blue);
        store(row.planes[HITS] + x, light.coverage);
    }
    return true;
}

static void add_weighted(LightRow& total, const LightRow& row, float weight) {
    for (uint channel = 0; channel < CHANNELS; ++channel)
        for (uint x = 0; x < BLOCK_CELLS; ++x)
            total.planes[channel][x] += weight * row.planes[channel][x];
}

// The type of a word sets the depth: 16 bits a channel, or 8.
FUNCTION void write_pixels(uint64* to, const Pixel& pixels, uint count) {
    for (uint lane = 0; lane < count; ++lane)
        to[lane] = pixels.red_green[lane] | uint64{pixels.blue_alpha[lane]} << 32;
}

FUNCTION void write_pixels(uint* to, const Pixel& pixels, uint count) {
    Uint bytes = to_bytes(pixels);
    if (count == WIDTH) return store(to, bytes);
    for (uint lane = 0; lane < count; ++lane) to[lane] = bytes[lane];
}

template <class Word> FUNCTION Word empty_pixel(const Curve& curve) {
    Word word;
    write_pixels(&word, finish(curve, Light{}), 1);
    return word;
}

// Filters `column_sums` along the row, and writes `count` finished pixels.
template <class Word>
FUNCTION void finish_row(const Curve& curve, const float* taps, const LightRow& column_sums,
                         uint count, Word* pixels) {
    uint tap_count = curve.supersample + 2 * curve.margin;
    LightRow filtered = {};
    for (uint tap = 0; tap < tap_count; ++tap)
        for (uint channel = 0; channel < CHANNELS; ++channel)
            for (uint64 x = 0; x < count; ++x)
                filtered.planes[channel][x] +=
                    taps[tap] * column_sums.planes[channel][x * curve.supersample + tap];
    for (uint x = 0; x < count; x += WIDTH)
        write_pixels(pixels + x, finish(curve, filtered.at(x)), smaller(WIDTH, count - x));
}

FUNCTION void count_row(const Curve& curve, const uint64* sums, uint left, uint count, uint y,
                      uint64* hits) {
    uint side = curve.supersample;
    for (uint x = left; x < left + count; ++x) {
        uint64 total = 0;
        for (uint down = 0; down < side; ++down) {
            uint64 first = (uint64{y * side + down} * curve.width + x) * side;
            for (uint across = 0; across < side; ++across)
                total += sums[(first + across) * CHANNELS + HITS];
        }
        hits[uint64{y} * curve.width + x] = total;
    }
}

template <class Word>
FUNCTION void develop_rows(const uint64* sums, const Curve curve, const float* taps, Word* pixels,
                           uint64* hits, uint top, uint bottom) {
    const uint side = curve.supersample, tap_count = side + 2 * curve.margin;
    const uint block_pixels = (BLOCK_CELLS - 2 * curve.margin) / side;
    const Word empty = empty_pixel<Word>(curve);
    LightRow ring[MAX_TAPS] = {}; // the exposed rows under the filter
    bool lit[MAX_TAPS];

    for (uint left = 0; left < curve.width; left += block_pixels) {
        uint count = smaller(block_pixels, curve.width - left);
        uint next = top * side; // Rows are numbered from `margin` above the histogram.
        for (uint y = top; y < bottom; ++y) {
            for (; next < y * side + tap_count; ++next) {
                uint64 row = clamp_cell(int(next - curve.margin), curve.height * side);
                lit[next % MAX_TAPS] = expose_row(
                    curve, sums + row * curve.width * side * CHANNELS,
                    int(left * side - curve.margin), count * side + 2 * curve.margin,
                    ring[next % MAX_TAPS]);
            }
            Word* out = pixels + uint64{y} * curve.width + left;
            bool any = false;
            for (uint tap = 0; tap < tap_count; ++tap) any |= lit[(y * side + tap) % MAX_TAPS];
            if (!any) {
                for (uint x = 0; x < count; ++x) out[x] = empty;
                continue;
            }
            LightRow column_sums = {};
            for (uint tap = 0; tap < tap_count; ++tap) {
                uint slot = (y * side + tap) % MAX_TAPS;
                if (lit[slot]) add_weighted(column_sums, ring[slot], taps[tap]);
            }
            finish_row(curve, taps, column_sums, count, out);
            if (hits) count_row(curve, sums, left, count, y, hits);
        }
    }
}

template <class Word>
FUNCTION void develop_filtered(const uint64* sums, const Curve& curve, const float* taps,
                               Word* pixels, uint64* hits, uint top, uint bottom) {
    Curve usual = curve; // With the default's numbers as constants, its loops vectorise.
    usual.supersample = 2, usual.margin = 1;
    if (curve.supersample == usual.supersample && curve.margin == usual.margin)
        return develop_rows(sums, usual, taps, pixels, hits, top, bottom);
    develop_rows(sums, curve, taps, pixels, hits, top, bottom);
}

// A moving view has one cell to a pixel, and is developed many times a second.
FUNCTION void display_cells(const uint64* sums, const Curve curve, uint* pixels, uint top,
                            uint bottom) {
    const uint empty = empty_pixel<uint>(curve);
    LightRow row = {};
    for (uint64 y = top; y < bottom; ++y) {
        for (uint left = 0; left < curve.width; left += BLOCK_CELLS) {
            uint count = smaller(BLOCK_CELLS, curve.width - left);
            uint* out = pixels + y * curve.width + left;
            if (!read_row(curve, sums + y * curve.width * CHANNELS, left, count, row)) {
                for (uint x = 0; x < count; ++x) out[x] = empty;
                continue;
            }
            for (uint x = 0; x < count; x += WIDTH) {
                Light raw = row.at(x);
                Pixel finished = finish_cell(curve, raw.red, raw.green, raw.blue, raw.coverage);
                write_pixels(out + x, finished, smaller(WIDTH, count - x));
            }
        }
    }
}

// Develops pixel rows [top, bottom). `hits` must be zeroed.
EXPORT void develop(const uint64* sums, const Curve* curve, const float* taps, uint64* pixels,
                    uint64* hits, uint top, uint bottom) {
    develop_filtered(sums, *curve, taps, pixels, hits, top, bottom);
}

// The same rows for a screen: one word a pixel.
EXPORT void display(const uint64* sums, const Curve* curve, const float* taps, uint* pixels,
                    uint top, uint bottom) {
    if (curve->supersample == 1) return display_cells(sums, *curve, pixels, top, bottom);
    develop_filtered(sums, *curve, taps, pixels, nullptr, top, bottom);
}
