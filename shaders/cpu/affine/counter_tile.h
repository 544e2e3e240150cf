// The fast way to accumulate hits. A small piece of the cover spans only a few palette entries, so
// its tile gets a plane of plain counters for each entry. A deposit is then `counts[index]++`, the
// cheapest possible scatter. The colours are multiplied in once, when the tile is flushed.
//
// Neighbouring samples have similar colours, so all the planes together touch few more cache lines
// than one would. An item has at most 2^24 samples, so no 32-bit sum can overflow.

// Returns the dot product of two pairs of 16-bit halves, in one operation. Each half must be under
// 2^15.
FUNCTION Uint dot_halves(Uint halves, uint factors) {
#if defined(__AVX512F__)
    return (Uint)_mm512_madd_epi16((__m512i)halves, _mm512_set1_epi32(factors));
#elif defined(__AVX2__)
    return (Uint)_mm256_madd_epi16((__m256i)halves, _mm256_set1_epi32(factors));
#elif defined(__SSE2__)
    return (Uint)_mm_madd_epi16((__m128i)halves, _mm_set1_epi32(factors));
#else
    return (halves & 0xFFFFu) * (factors & 0xFFFFu) + (halves >> 16) * (factors >> 16);
#endif
}

// Replaces the low 16 bits of `high` by `low`, which must be under 2^16.
FUNCTION Uint with_low_half(Uint high, Uint low) {
#if defined(__AVX2__) && !defined(__AVX512F__)
    return (Uint)_mm256_blend_epi16((__m256i)high, (__m256i)low, 0x55);
#else
    return (high & 0xFFFF0000u) | low;
#endif
}

FUNCTION void add_widened(uint64* sums, const uint* totals) {
    typedef uint Narrow __attribute__((vector_size(16)));
    typedef uint64 Wide __attribute__((vector_size(32)));
    Wide wide;
    __builtin_memcpy(&wide, sums, sizeof wide);
    wide += __builtin_convertvector(load<Narrow>(totals), Wide);
    __builtin_memcpy(sums, &wide, sizeof wide);
}

// A tile's counters, with a plane for each palette entry that the item uses. Plane 0 is for the
// item's first colour.
struct CounterPlanes {
    uint* counts;
    uint spare; // LANES counters from here take the samples that miss, and are never read.
    uint stride, area, plane_count;

    // Rounding can take a walker's colour a little past 1.
    CounterPlanes(const WorkItem& item, uint* counts, uint capacity)
        : counts(counts), spare(capacity), stride(round_up(item.stride, WIDTH)),
          area(stride * uint(item.bottom)),
          plane_count(uint(item.color_offset + 1.01f * item.color_scale) + 1) {}

    // Returns whether the planes fit, and the item has enough samples to repay reading them back.
    bool suits(const WorkItem& item) const {
        return area < 1u << 15 && area * plane_count <= spare
            && item.samples >= area * (2 + plane_count / 4);
    }

    // Scales the item's colour by exactly 2^16, so that a sample's plane is a word's high half.
    static WorkItem with_scaled_color(WorkItem item) {
        item.color_scale *= 65536.0f, item.color_offset *= 65536.0f;
        return item;
    }

    NOT_INLINED void flush(const Histogram& histogram, const uint* palette,
                           const WorkItem& item) const {
        uint left = item.left, right = item.right, bottom = item.bottom;
        for (uint row = item.top; row < bottom; ++row) {
            uint row_start = item.origin + row * histogram.width;
            RowLock lock(histogram, row_start + left);
            for (uint start = left / WIDTH * WIDTH; start < right; start += WIDTH) {
                Uint totals[CHANNELS] = {};
                if (!collect(counts + row * stride + start, palette, totals)) continue;
                // Lane l's four sums are then in vector l % 4, from word l / 4 * 4.
                Real* transposed = (Real*)totals;
                transpose(transposed[0], transposed[1], transposed[2], transposed[3]);
                for (uint x = start < left ? left : start; x < min_of(start + WIDTH, right); ++x) {
                    const uint lane = x - start, *four = (uint*)&totals[lane % 4] + lane / 4 * 4;
                    add_widened(histogram.sums_of(row_start + x), four);
                }
            }
        }
    }

private:
    // Empties one vector of cells, through all the planes. Returns whether any was hit.
    bool collect(uint* from, const uint* palette, Uint* totals) const {
        bool any = false;
        for (uint plane = 0; plane < plane_count; ++plane, from += area) {
            Uint hits = load<Uint>(from);
            if (!any_lane(hits)) continue;
            store(from, Uint{});
            for (uint channel = 0; channel < HITS; ++channel)
                totals[channel] += hits * (palette[plane] >> 8 * channel & 255);
            totals[HITS] += hits;
            any = true;
        }
        return any;
    }
};

// Deposits samples in CounterPlanes. An enclosed item's samples cannot miss, so they skip the test.
template <bool IS_ENCLOSED> struct CounterTile : CounterPlanes {
    static constexpr bool IS_SHEET = false;

    INLINED void write(uint* pending, Sample projected, Uint missed) const {
        Uint plane_and_row = with_low_half(projected.palette_index, projected.row);
        Uint index = dot_halves(plane_and_row, area << 16 | stride) + projected.column;
        // The clamp ensures that rounding never leaves a count where `flush` does not look.
        if constexpr (IS_ENCLOSED) store(pending, min_of(index, area * plane_count - 1));
        else store(pending, projected.inside ? min_of(index, spare) : missed);
    }

    // Deposits one vector of samples. With only 16 registers, the walk reads its constants from
    // memory. Loads are then the bottleneck, so one load fetches two indices.
    INLINED void deposit(const uint* indices, const CounterTile&) const {
#pragma GCC unroll 8
        for (uint i = 0; i < WIDTH; i += 2) {
            uint64 both = load<uint64>(indices + i);
            if constexpr (WIDTH == 8) ++counts[uint(both)], ++counts[both >> 32];
            else ++counts[indices[i]], ++counts[indices[i + 1]];
        }
    }
};
