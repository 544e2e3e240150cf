// Reads rows of cells from the histogram, and exposes them.

constexpr uint BLOCK_CELLS = 128; // across a block, filter margin included

// The memory that one thread uses for tone mapping, apart from its output.
struct ToneInputs {
    const uint64* sums;   // the histogram
    const float* taps;    // the pixel filter's weights along one axis
    const DensityKernel* kernels;
    const float* weights; // of the kernels
    float* ring;          // this thread's zeroed rows for DensityEstimator
    uint column, row; // of the first pixel, in the whole picture
};

FUNCTION const uint64* row_of(const ToneInputs& inputs, const ToneMap& tone, uint64 row) {
    return inputs.sums + row * tone.columns * CHANNELS;
}

// One row of a block's cells, with a plane for each channel.
struct LightRow {
    alignas(64) float planes[CHANNELS][BLOCK_CELLS + WIDTH];

    Light at(uint x) const {
        return {load<Real>(planes[0] + x), load<Real>(planes[1] + x), load<Real>(planes[2] + x),
                load<Real>(planes[HITS] + x)};
    }
};

FUNCTION uint clamp_cell(int cell, uint cells) {
    return cell < 0 ? 0 : min_of(uint(cell), cells - 1);
}

// Reads the sums of `count` cells of a row. Past the histogram's edge, the last cell is repeated.
// Returns whether any of them was hit; if none was, `row` is left as it is.
FUNCTION bool read_row(const ToneMap& tone, const uint64* sums, int first, uint count,
                       LightRow& row) {
    uint cells = tone.columns;
    uint64 any = 0;
    for (uint x = clamp_cell(first, cells); x <= clamp_cell(first + count - 1, cells); ++x)
        any |= sums[x * CHANNELS + HITS];
    if (any == 0) return false;

    auto convert = [&](uint x, const uint64* cell) {
        for (uint channel = 0; channel < CHANNELS; ++channel)
            row.planes[channel][x] = float(int64_t(cell[channel]));
    };
    if (first >= 0 && first + count <= cells) // This usual case vectorises.
        for (uint64 x = 0; x < count; ++x) convert(x, sums + (first + x) * CHANNELS);
    else
        for (uint x = 0; x < count; ++x) convert(x, sums + clamp_cell(first + x, cells) * CHANNELS);
    return true;
}

static bool expose_row(const ToneMap& tone, const uint64* sums, int first, uint count,
                       LightRow& row) {
    if (!read_row(tone, sums, first, count, row)) return false;
    for (uint x = 0; x < count; x += WIDTH) {
        Light raw = row.at(x);
        Light light = expose(tone, raw.red, raw.green, raw.blue, raw.coverage);
        store(row.planes[0] + x, light.red);
        store(row.planes[1] + x, light.green);
        store(row.planes[2] + x, light.blue);
        store(row.planes[HITS] + x, light.coverage);
    }
    return true;
}
