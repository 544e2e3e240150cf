// The histogram that all threads share.
//
// A thread gathers hits in a private buffer, packed.h's or tally.h's, and adds it to the histogram
// a row at a time.

constexpr uint LANES = 64; // walkers in a work item, whatever the vector width

// The samples that wait to be deposited: this many cells, and then as many shades.
constexpr uint RING = 128;

struct Histogram {
    uint64* sums;
    uint* row_locks;
    uint width, height;

    uint64* sums_of(uint cell) const { return sums + uint64{cell} * CHANNELS; }
};

// Threads take work items from a shared counter; sums are integers, so order does not matter.
// gpu_ifs/backends/cpu_library.py mirrors this and Histogram.
struct WorkQueue {
    Histogram histogram;
    const WorkItem* items;
    uint item_count;
    uint next_item;
    uint stop;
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

struct RowLock {
    uint* lock;

    RowLock(const Histogram& histogram, uint cell)
        : lock(histogram.row_locks + cell / histogram.width) {
        while (__atomic_exchange_n(lock, 1u, __ATOMIC_ACQUIRE))
            while (__atomic_load_n(lock, __ATOMIC_RELAXED)) {}
    }
    ~RowLock() { __atomic_store_n(lock, 0u, __ATOMIC_RELEASE); }
};
