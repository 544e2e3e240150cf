// Tone mapping on a CPU, one block of pixels at a time. Each cell is exposed once, and blurred if
// density estimation is on. The pixel filter then runs down the columns and along the rows.

#include "../../tone/tone_map.h"
#include "rows.h"
#include "density_estimation.h"

typedef const float* CurveTables;
FUNCTION Real curve_entry(CurveTables tables, Uint at) {
    return (Real)gather((const uint*)tables, at);
}

#include "../../tone/grade.h"

constexpr uint MAX_TAPS = 64; // the widest pixel filter, in cells

static void add_weighted(LightRow& total, const LightRow& row, float weight) {
    for (uint channel = 0; channel < CHANNELS; ++channel)
        for (uint x = 0; x < BLOCK_CELLS; ++x)
            total.planes[channel][x] += weight * row.planes[channel][x];
}

// The type of `to` sets the depth: uint64 for 16 bits a channel, and uint for 8.
FUNCTION void write_pixels(uint64* to, const Pixel& pixels, uint count) {
    for (uint lane = 0; lane < count; ++lane)
        to[lane] = pixels.red_green[lane] | uint64{pixels.blue_alpha[lane]} << 32;
}

FUNCTION void write_pixels(uint* to, const Pixel& pixels, uint count) {
    Uint bytes = to_bytes(pixels);
    if (count == WIDTH) return store(to, bytes);
    for (uint lane = 0; lane < count; ++lane) to[lane] = bytes[lane];
}

template <class Word> FUNCTION Word empty_pixel(const ToneMap& tone) {
    Word word;
    write_pixels(&word, encode(tone, Light{}), 1);
    return word;
}

NOT_INLINED static Pixel graded_pixels(const ToneInputs& inputs, const ToneMap& tone,
                                       const Light& light, uint x, uint y) {
    const Real column = to_real(lane_indices() + (inputs.column + x));
    return encode_graded(inputs.taps, tone, light, column, splat(float(inputs.row + y)));
}

// Filters `column_sums` along the row, and writes `count` finished pixels from (left, y) on.
template <class Word>
FUNCTION void filter_and_encode_row(const ToneInputs& inputs, const ToneMap& tone,
                                    const LightRow& column_sums, uint left, uint y, uint count,
                                    Word* pixels) {
    const float* taps = inputs.taps;
    uint tap_count = tone.supersample + 2 * tone.margin;
    LightRow filtered = {};
    for (uint tap = 0; tap < tap_count; ++tap)
        for (uint channel = 0; channel < CHANNELS; ++channel)
            for (uint64 x = 0; x < count; ++x)
                filtered.planes[channel][x] +=
                    taps[tap] * column_sums.planes[channel][x * tone.supersample + tap];
    for (uint x = 0; x < count; x += WIDTH) {
        const Pixel encoded = tone.is_graded
            ? graded_pixels(ToneInputs(inputs), ToneMap(tone), filtered.at(x), left + x, y)
            : encode(tone, filtered.at(x));
        write_pixels(pixels + x, encoded, min_of(WIDTH, count - x));
    }
}

FUNCTION void count_row_hits(const ToneMap& tone, const uint64* sums, uint left, uint count, uint y,
                             uint64* hits) {
    uint side = tone.supersample;
    for (uint x = left; x < left + count; ++x) {
        uint64 total = 0;
        for (uint down = 0; down < side; ++down) {
            uint64 first =
                uint64{y * side + down + tone.border} * tone.columns + x * side + tone.border;
            for (uint across = 0; across < side; ++across)
                total += sums[(first + across) * CHANNELS + HITS];
        }
        hits[uint64{y} * tone.width + x] = total;
    }
}

template <class Word>
FUNCTION void tone_map_rows(const ToneInputs inputs, const ToneMap tone, Word* pixels, uint64* hits,
                            uint top, uint bottom) {
    const float* taps = inputs.taps;
    const uint side = tone.supersample, tap_count = side + 2 * tone.margin;
    const uint block_pixels = (BLOCK_CELLS - 2 * tone.margin) / side;
    const Word empty = empty_pixel<Word>(tone);
    const uint slots = tap_count <= 16 ? 16 : MAX_TAPS;
    // A ring of the exposed rows under the filter. It is sized to need, because MAX_TAPS rows would
    // not fit on the stack of a musl thread.
    auto ring = (LightRow*)__builtin_alloca_with_align(slots * sizeof(LightRow), 512);
    bool lit[MAX_TAPS];
    __builtin_memset(ring, 0, slots * sizeof(LightRow));

    for (uint left = 0; left < tone.width; left += block_pixels) {
        uint count = min_of(block_pixels, tone.width - left);
        uint next = top * side; // Rows are numbered from `margin` above the histogram.
        int first = left * side + tone.border - tone.margin;
        uint cells = count * side + 2 * tone.margin;
        DensityEstimator estimator(inputs, tone, first, cells, next + tone.border - tone.margin,
                                   bottom * side + tone.border + tone.margin);
        for (uint y = top; y < bottom; ++y) {
            for (; next < y * side + tap_count; ++next) {
                uint row = clamp_cell(int(next + tone.border - tone.margin), tone.rows);
                LightRow& exposed = ring[next & (slots - 1)];
                lit[next & (slots - 1)] = tone.max_radius
                    ? estimator.next_row(row, exposed)
                    : expose_row(tone, row_of(inputs, tone, row), first, cells, exposed);
            }
            Word* out = pixels + uint64{y} * tone.width + left;
            bool any = false;
            for (uint tap = 0; tap < tap_count; ++tap) any |= lit[(y * side + tap) & (slots - 1)];
            if (!any && !tone.is_graded) {
                for (uint x = 0; x < count; ++x) out[x] = empty;
                continue;
            }
            LightRow column_sums = {};
            for (uint tap = 0; tap < tap_count; ++tap) {
                uint slot = (y * side + tap) & (slots - 1);
                if (lit[slot]) add_weighted(column_sums, ring[slot], taps[tap]);
            }
            filter_and_encode_row(inputs, tone, column_sums, left, y, count, out);
            if (hits) count_row_hits(tone, inputs.sums, left, count, y, hits);
        }
    }
}

template <class Word>
FUNCTION void tone_map_filtered(const ToneInputs& inputs, const ToneMap& tone, Word* pixels,
                                uint64* hits, uint top, uint bottom) {
    ToneMap defaults = tone; // With the default settings as constants, the loops vectorise.
    defaults.supersample = 2, defaults.margin = 1;
    defaults.is_flam3 = defaults.is_graded = defaults.max_radius = 0;
    if (tone.supersample == defaults.supersample && !tone.is_flam3)
        return tone_map_rows(inputs, defaults, pixels, hits, top, bottom);
    tone_map_rows(inputs, tone, pixels, hits, top, bottom);
}

// The fast path for one cell to a pixel. A moving view uses it many times a second.
FUNCTION void display_cells(const uint64* sums, const ToneMap tone, uint* pixels, uint top,
                            uint bottom) {
    const uint empty = empty_pixel<uint>(tone);
    LightRow row = {};
    for (uint64 y = top; y < bottom; ++y) {
        for (uint left = 0; left < tone.width; left += BLOCK_CELLS) {
            uint count = min_of(BLOCK_CELLS, tone.width - left);
            uint* out = pixels + y * tone.width + left;
            if (!read_row(tone, sums + y * tone.width * CHANNELS, left, count, row)) {
                for (uint x = 0; x < count; ++x) out[x] = empty;
                continue;
            }
            for (uint x = 0; x < count; x += WIDTH) {
                Light raw = row.at(x);
                Pixel encoded =
                    tone_map_native_cell(tone, raw.red, raw.green, raw.blue, raw.coverage);
                write_pixels(out + x, encoded, min_of(WIDTH, count - x));
            }
        }
    }
}

// Tone maps pixel rows [top, bottom) to 16 bits, and counts their hits. `hits` must be zeroed.
EXPORT void tone_map(const ToneInputs* inputs, const ToneMap* tone, uint64* pixels, uint64* hits,
                     uint top, uint bottom) {
    tone_map_filtered(*inputs, *tone, pixels, hits, top, bottom);
}

// Tone maps pixel rows [top, bottom) to 8 bits for a screen: one word for each pixel.
EXPORT void display(const ToneInputs* inputs, const ToneMap* tone, uint* pixels, uint top,
                    uint bottom) {
    if (tone->supersample == 1 && !tone->is_flam3)
        return display_cells(inputs->sums, *tone, pixels, top, bottom);
    tone_map_filtered(*inputs, *tone, pixels, nullptr, top, bottom);
}
