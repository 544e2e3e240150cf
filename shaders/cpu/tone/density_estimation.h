// Density estimation on a CPU: each cell's light is blurred by a kernel that is wider where hits
// are fewer. It streams down a block of columns, through a ring of rows that stays in the cache.
//
// Every cell adds up its sources in reading order, so no result depends on where a block starts.
// The histogram's border is wide enough for all that is read here.

constexpr uint QUAD_CELLS = WIDTH / CHANNELS; // In the ring, a cell's channels lie side by side.
constexpr uint RING_STRIDE = BLOCK_CELLS * CHANNELS + 16; // floats in a row of the ring

// Loads the weights of a vector's cells, each repeated for its four channels.
FUNCTION Real weights_at(const float* weights) {
#if defined(__AVX512F__)
    __m512 four = _mm512_castps128_ps512(_mm_loadu_ps(weights));
    return _mm512_maskz_permutexvar_ps(0xFFFF, (__m512i)(lane_indices() / CHANNELS), four);
#elif defined(__AVX2__)
    __m256 two = (__m256)_mm256_set1_pd(load<double>(weights));
    return _mm256_permutevar_ps(two, (__m256i)(lane_indices() / CHANNELS));
#else
    return splat(*weights);
#endif
}

FUNCTION Real repeated_cell(const LightRow& row, uint x) {
    Uint channel = lane_indices() % CHANNELS;
    Real low = channel == 0 ? splat(row.planes[0][x]) : splat(row.planes[1][x]);
    Real high = channel == 2 ? splat(row.planes[2][x]) : splat(row.planes[HITS][x]);
    return channel < 2 ? low : high;
}

// Produces the blurred rows of one block of cells, from top to bottom.
class DensityEstimator {
public:
    // The block is columns [first, first + count) of rows [top, bottom).
    DensityEstimator(const ToneInputs& inputs, const ToneMap& tone, int first, uint count, int top,
                     int bottom)
        : inputs(inputs), tone(tone), first(first), count(count), top(top), bottom(bottom),
          slots(2 * tone.max_radius + 1), next_source(top - tone.max_radius) {}

    // Writes row y, and returns whether any light reached it. Every row must be taken, in order.
    NOT_INLINED bool next_row(int y, LightRow& row) {
        for (; next_source <= y + int(tone.max_radius); ++next_source) scatter_row(next_source);
        if (y > last_lit) return false;
        float* from = inputs.ring + y % slots * RING_STRIDE;
        for (uint64 x = 0; x < BLOCK_CELLS; ++x)
            for (uint channel = 0; channel < CHANNELS; ++channel)
                row.planes[channel][x] = from[x * CHANNELS + channel];
        __builtin_memset(from, 0, BLOCK_CELLS * CHANNELS * sizeof(float));
        return true;
    }

private:
    const ToneInputs inputs;
    const ToneMap tone;
    const int first, count, top, bottom, slots;
    int next_source, last_lit = -1;
    LightRow sources = {};

    void scatter_row(int y) {
        int radius = tone.max_radius, end = first + count + radius;
        for (int left = first - radius; left < end; left += BLOCK_CELLS) {
            uint cells = min_of(BLOCK_CELLS, end - left);
            if (!expose_row(tone, row_of(inputs, tone, y), left, cells, sources)) continue;
            alignas(64) uint kernels[BLOCK_CELLS];
            choose_kernels(y, left, cells, kernels);
            last_lit = y + radius;
            for (uint x = 0; x < cells; ++x)
                if (sources.planes[HITS][x] > 0.0f)
                    scatter(repeated_cell(sources, x), left + x - first, y,
                            inputs.kernels[kernels[x]]);
        }
    }

    void choose_kernels(int y, int left, uint cells, uint* kernels) const {
        uint around = tone.supersample / 2;
        float columns[BLOCK_CELLS + 2 * WIDTH + 8] = {};
        for (uint down = 0; down <= 2 * around; ++down) {
            const uint64* sums =
                row_of(inputs, tone, y + down - around) + (left - around) * CHANNELS;
            for (uint64 x = 0; x < cells + 2 * around; ++x)
                columns[x] += float(int64_t(sums[x * CHANNELS + HITS]));
        }
        for (uint x = 0; x < cells; x += WIDTH) {
            Real hits = {};
            for (uint across = 0; across <= 2 * around; ++across)
                hits += load<Real>(columns + x + across);
            store(kernels + x, kernel_index_for(tone, hits));
        }
    }

    // Adds one cell's light to the ring. The ring is accessed in whole, aligned vectors, and the
    // kernel's padding supplies zero weights for the extra cells.
    void scatter(Real light, int x, int y, DensityKernel kernel) const {
        int radius = kernel.radius;
        if (x + radius < 0 || x - radius >= count) return;
        const float* weights = inputs.weights + kernel.center - x;
        int stride = 2 * radius + 1 + KERNEL_PADDING;
        int above = y % slots, below = above, reach = radius;
        // The rows at one distance above and below share their weights. Those lie in a circle.
        for (int down = 0; down <= radius; ++down, weights += stride) {
            while (reach * reach + down * down > (radius + 1) * (radius + 1)) --reach;
            int left = (x > reach ? x - reach : 0) / QUAD_CELLS * QUAD_CELLS;
            int right = x + reach < count ? x + reach + 1 : count;
            float* upper = inputs.ring + above * RING_STRIDE;
            float* lower = inputs.ring + below * RING_STRIDE;
            bool has_upper = y - down >= top && y - down < bottom;
            bool has_lower = down > 0 && y + down >= top && y + down < bottom;
            if (has_upper && has_lower) add_rows<true>(upper, lower, weights, left, right, light);
            else if (has_upper || has_lower)
                add_rows<false>(has_upper ? upper : lower, nullptr, weights, left, right, light);
            above = (above == 0 ? slots : above) - 1, below = below + 1 == slots ? 0 : below + 1;
        }
    }

    template <bool IS_PAIR>
    INLINED static void add_rows(float* one, float* other, const float* weights, int64_t left,
                                 int64_t right, Real light) {
        for (int64_t cell = left; cell < right; cell += QUAD_CELLS) {
            const Real weight = weights_at(weights + cell);
            store(one + cell * CHANNELS, load<Real>(one + cell * CHANNELS) + weight * light);
            if (!IS_PAIR) continue;
            store(other + cell * CHANNELS, load<Real>(other + cell * CHANNELS) + weight * light);
        }
    }
};
