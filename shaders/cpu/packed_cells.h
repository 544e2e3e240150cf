// The general way to accumulate hits: a 64-bit cell with 18 bits for each colour sum, and the count
// in the top 10 bits. One add deposits a sample. The count overflows before any colour can, and the
// carry flag then signals that the cell must be added to the histogram.

constexpr uint COLOR_BITS = 18;
constexpr uint64 HITS_AT_CARRY = 1u << (64 - 3 * COLOR_BITS);

FUNCTION uint64 packed_hit(uint color) {
    uint64 red = color & 255, green = color >> 8 & 255, blue = color >> 16;
    return red | green << COLOR_BITS | blue << 2 * COLOR_BITS | uint64{1} << 3 * COLOR_BITS;
}

FUNCTION void add_unpacked(uint64* sums, uint64 packed) {
    constexpr uint BITS = COLOR_BITS;
    constexpr uint64 MASK = (1u << BITS) - 1;
#if defined(__AVX2__)
    typedef uint64 Sums __attribute__((vector_size(32)));
    Sums shifts = {0, BITS, 2 * BITS, 3 * BITS};
    store(sums, load<Sums>(sums) + ((Sums{} + packed) >> shifts & MASK));
#else
    for (uint channel = 0; channel < CHANNELS; ++channel)
        sums[channel] += packed >> channel * BITS & MASK;
#endif
}

// A thread's own packed cells for a rectangle of the histogram: an item's window, or all of it.
struct PackedCells {
    const Histogram& histogram;
    const uint64* hits; // the palette, packed
    uint64* cells;      // Null where hits go straight to the histogram.
    uint stride;
    uint origin;        // histogram index of cell 0, modulo 2^32
    uint spare;         // LANES cells from here take the samples that miss, and are never read.

    INLINED void write(uint* pending, Sample projected, Uint missed, uint corner = 0) const {
        store(pending,
              projected.inside ? projected.row * stride + projected.column + corner : missed);
        store(pending + RING, min_of(projected.palette_index, 255u));
    }

    // Deposits one vector of samples. An overflow is handled through `original`, so that this copy
    // of the struct can stay in registers.
    INLINED void deposit(const uint* pending, const PackedCells& original) const {
#pragma GCC unroll 16
        for (uint i = 0; i < WIDTH; ++i) {
            uint64 *cell = cells + pending[i], sum;
            bool is_full = __builtin_add_overflow(*cell, hits[pending[RING + i]], &sum);
            if (SELDOM(is_full)) original.spill(pending + i, sum);
            else *cell = sum;
        }
    }

    // Empties columns [left, right) of rows [top, bottom) into the histogram.
    void flush(uint left, uint top, uint right, uint bottom) const {
        constexpr uint RUN = 8; // Empty cells are skipped a run at a time, which predicts well.
        uint count = right - left;
        for (uint row = top; row < bottom; ++row) {
            uint first = origin + row * histogram.width + left;
            uint64 *from = cells + row * stride + left, *sums = histogram.sums_of(first);
            RowLock lock(histogram, first);
            for (uint start = 0; start < count; start += RUN) {
                uint64 any = 0; // The spare cells make it safe to read a little past the last row.
                for (uint i = 0; i < RUN; ++i) any |= from[start + i];
                if (any == 0) continue;
                for (uint i = start; i < min_of(start + RUN, count); ++i) {
                    add_unpacked(sums + i * CHANNELS, from[i]);
                    from[i] = 0;
                }
            }
        }
    }

    // These two take the index by address, so that the hot loop keeps no register for them.
    NOT_INLINED void add_now(const uint* index, uint64 packed, uint64 carried) const {
        if (*index >= spare) return;
        uint cell = origin + *index / stride * histogram.width + *index % stride;
        RowLock lock(histogram, cell);
        add_unpacked(histogram.sums_of(cell), packed);
        histogram.sums_of(cell)[HITS] += carried;
    }

    __attribute__((noinline, cold)) void spill(const uint* index, uint64 sum) const {
        add_now(index, sum, HITS_AT_CARRY);
        cells[*index] = 0;
    }
};

// Packed cells that cover one work item's window.
struct PackedTile : PackedCells {
    static constexpr bool IS_SHEET = false;
};

// Packed cells that cover the whole histogram.
struct PackedSheet : PackedCells {
    static constexpr bool IS_SHEET = true;
    uint item_corner; // index of the corner of the item's window

    INLINED void write(uint* pending, Sample projected, Uint missed) const {
        PackedCells::write(pending, projected, missed, item_corner);
    }

    INLINED void prefetch(const uint* pending) const {
        for (uint i = 0; i < WIDTH; ++i) __builtin_prefetch(cells + pending[i], 1, 3);
    }

    INLINED void deposit(const uint* pending, const PackedSheet& original) const {
        if (SELDOM(!cells)) original.add_all_now(pending);
        else PackedCells::deposit(pending, original);
    }

    NOT_INLINED void add_all_now(const uint* pending) const {
        for (uint i = 0; i < WIDTH; ++i) add_now(pending + i, hits[pending[RING + i]], 0);
    }
};
