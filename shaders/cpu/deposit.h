// From samples to the shared histogram.
//
// A thread gathers hits in private 64-bit cells: 18 bits for each colour sum, and the count in the
// top 10. One add deposits a sample. The count overflows before any colour can, and the carry flag
// then sends the cell on to the histogram.

constexpr uint COLOR_BITS = 18;
constexpr uint64 COLOR_MASK = (1u << COLOR_BITS) - 1;
constexpr uint64 HITS_AT_CARRY = 1u << (64 - 3 * COLOR_BITS);

struct Histogram {
    uint64* sums;
    uint* row_locks;
    uint width, height;
};

// Private cells that stand for a rectangle of the histogram.
struct Window {
    uint64* cells; // Null where hits go straight to the histogram.
    uint stride;
    uint origin;   // histogram index of cell 0, modulo 2^32
    uint spare;    // Cells from this one on take the samples that miss, and are never read.
};

struct RowLock {
    uint* lock;
    RowLock(const Histogram& histogram, uint cell)
        : lock(histogram.row_locks + cell / histogram.width) {
        while (__atomic_exchange_n(lock, 1u, __ATOMIC_ACQUIRE))
            while (__atomic_load_n(lock, __ATOMIC_RELAXED)) {}
    }
    ~RowLock() { __atomic_store_n(lock, 0u, __ATOMIC_RELEASE); }
};

FUNCTION uint64 packed_hit(uint color) {
    uint64 red = color & 255, green = color >> 8 & 255, blue = color >> 16;
    return red | green << COLOR_BITS | blue << 2 * COLOR_BITS | uint64{1} << 3 * COLOR_BITS;
}

FUNCTION void add_unpacked(uint64* sums, uint64 packed) {
#if defined(__AVX2__)
    typedef uint64 Sums __attribute__((vector_size(32)));
    Sums shifts = {0, COLOR_BITS, 2 * COLOR_BITS, 3 * COLOR_BITS};
    store(sums, load<Sums>(sums) + ((Sums{} + packed) >> shifts & COLOR_MASK));
#else
    for (uint channel = 0; channel < CHANNELS; ++channel)
        sums[channel] += packed >> channel * COLOR_BITS & COLOR_MASK;
#endif
}

static __attribute__((noinline)) void add_to_histogram(
    const Histogram& histogram, const Window& window, uint index, uint64 packed, uint64 more_hits) {
    if (index >= window.spare) return;
    uint cell = window.origin + index / window.stride * histogram.width + index % window.stride;
    uint64* sums = histogram.sums + uint64{cell} * CHANNELS;
    RowLock lock(histogram, cell);
    add_unpacked(sums, packed);
    sums[HITS] += more_hits;
}

FUNCTION void deposit(const Histogram& histogram, const Window& window, uint64* cells, uint index,
                      uint64 hit) {
    uint64 sum;
    if (__builtin_expect(__builtin_add_overflow(cells[index], hit, &sum), 0)) {
        add_to_histogram(histogram, window, index, sum, HITS_AT_CARRY);
        sum = 0;
    }
    cells[index] = sum;
}

// Empties columns [left, right) of rows [top, bottom) of a window into the histogram.
static void flush(const Histogram& histogram, const Window& window, uint left, uint top,
                  uint right, uint bottom) {
    constexpr uint RUN = 8; // Empty cells are skipped a run at a time, which predicts well.
    uint count = right - left;
    for (uint row = top; row < bottom; ++row) {
        uint first = window.origin + row * histogram.width + left;
        uint64* cells = window.cells + row * window.stride + left;
        uint64* sums = histogram.sums + uint64{first} * CHANNELS;
        RowLock lock(histogram, first);
        for (uint start = 0; start < count; start += RUN) {
            uint64 any = 0; // The spare cells make it safe to read a little past the last row.
            for (uint i = 0; i < RUN; ++i) any |= cells[start + i];
            if (any == 0) continue;
            for (uint i = start; i < smaller(start + RUN, count); ++i) {
                add_unpacked(sums + i * CHANNELS, cells[i]);
                cells[i] = 0;
            }
        }
    }
}
