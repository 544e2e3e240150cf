// On a sheet far larger than the cache, every sample would wait for memory and for the page tables.
// So samples are first sorted into bins, one for each stretch of the sheet. A full bin is then
// deposited all at once, and its samples share pages and cache lines.

// While a bin is deposited, cells are prefetched so many samples ahead.
// As many spare places follow the last bin.
constexpr uint BIN_LOOK_AHEAD = 48;

// A sample that waits in a bin. Each of its four sums must be under 256.
struct BinnedSample {
    uint cell, bytes;

    static BinnedSample of(uint cell, uint64 hit) { return {cell, uint(hit | hit >> 24)}; }
    uint64 hit() const { return (bytes | uint64{bytes} << 24) & 255 * EACH_SUM; }
};

// One thread's bins.
struct Bins {
    BinnedSample* samples; // `capacity` for each bin
    uint* ends;            // for each bin, the index in `samples` of its next free place
    uint count, capacity;  // The count may be 0. The capacity is a power of two.
    uint shift;            // A cell, shifted right by this, is its bin.

    // The bins start at different places, or their ends would compete for the same cache sets.
    uint start(uint bin) const { return bin * capacity + bin * 136 % (capacity / 8); }

    // Adds a sample to its bin, and returns whether that is full.
    INLINED bool add(BinnedSample sample) const {
        const uint at = ends[sample.cell >> shift]++;
        samples[at] = sample;
        __builtin_prefetch(samples + at + 16, 1, 2);
        return ((at + 1) & (capacity - 1)) == 0;
    }
};
