// The histogram and the queue of work items, which all threads share.
//
// A thread accumulates hits in a private buffer (see packed_cells.h and affine/counter_tile.h), and
// adds that to the histogram one row at a time.

constexpr uint LANES = 64; // walkers in a work item, whatever the vector width

// The number of samples that can wait to be deposited. Their ring buffer holds this many cell
// indices, and then as many palette indices.
constexpr uint RING = 128;

// A grid of cells, each of CHANNELS sums, with a lock for each row.
struct Histogram {
    uint64* sums;
    uint* row_locks;
    uint width, height;

    uint64* sums_of(uint cell) const { return sums + uint64{cell} * CHANNELS; }
};

// The work items that threads take in turn, through a shared counter. Sums are integers, so the
// order does not matter.
struct WorkQueue {
    const WorkItem* items;
    uint item_count;
    uint next_item;
    uint stop; // The host sets this to make the threads return early.
    uint64 samples_done;

    bool is_stopped() const { return __atomic_load_n(&stop, __ATOMIC_RELAXED); }

    template <class Work> void for_each_item(Work work) {
        while (!is_stopped()) {
            uint index = __atomic_fetch_add(&next_item, 1u, __ATOMIC_RELAXED);
            if (index >= item_count) break;
            work(items[index]);
            __atomic_fetch_add(&samples_done, uint64{items[index].samples}, __ATOMIC_RELAXED);
        }
    }
};

// Holds the spin lock of a cell's row for as long as it is in scope.
struct RowLock {
    uint* lock;

    RowLock(const Histogram& histogram, uint cell)
        : lock(histogram.row_locks + cell / histogram.width) {
        while (__atomic_exchange_n(lock, 1u, __ATOMIC_ACQUIRE))
            while (__atomic_load_n(lock, __ATOMIC_RELAXED)) {}
    }
    ~RowLock() { __atomic_store_n(lock, 0u, __ATOMIC_RELEASE); }
};
