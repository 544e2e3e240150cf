// Walking on a CPU. Vectors of walkers fill a short list of samples, and a scalar loop deposits
// it. Threads take work items from a shared counter; sums are integers, so order does not matter.

#include "tables.h"
#include "../random.h"
#include "../walker.h"
#include "deposit.h"

constexpr uint LANES = 64;    // walkers in a work item, whatever the vector width
constexpr uint IN_FLIGHT = 2; // vectors stepped together, to hide the latency of a step
constexpr uint BUNCH = IN_FLIGHT * WIDTH;
constexpr uint LIST_LENGTH = 256;

// gpu_ifs/backends/cpu.py mirrors Walkers and Job.
struct Walkers {
    TableRows tables;
    float* pool; // every walker's x, then every y, then every colour
    uint pool_size;
};

struct Job {
    Walkers walkers;
    Histogram histogram;
    const uint* palette;
    const Item* items;
    uint item_count;
    uint next_item;
    uint stop;
    uint64 samples_done;
};

FUNCTION Walker load_walker(const Walkers& walkers, uint index, Random random) {
    const float* x = walkers.pool + index;
    uint size = walkers.pool_size;
    return {load<Real>(x), load<Real>(x + size), load<Real>(x + 2 * size), random};
}

struct SampleList {
    alignas(64) uint cells[LIST_LENGTH];
    alignas(64) uint shades[LIST_LENGTH];
};

// Where a work item's samples go.
struct Target {
    const Histogram& histogram;
    const uint64* hits; // the palette, packed
    Window window;
    uint first_cell; // the index in `window` of the item's own corner
    bool prefetch;
};

static __attribute__((noinline)) void deposit_list(const Target& target, const SampleList& list,
                                                   uint count) {
    uint64* cells = target.window.cells;
    const uint64* hits = target.hits;
    if (!cells) {
        for (uint i = 0; i < count; ++i)
            add_to_histogram(target.histogram, target.window, list.cells[i], hits[list.shades[i]], 0);
        return;
    }
    if (target.prefetch)
        for (uint i = 0; i < count; ++i) __builtin_prefetch(cells + list.cells[i], 1, 2);
    for (const uint* cell = list.cells; cell < list.cells + count; cell += 8) {
#pragma GCC unroll 8
        for (uint i = 0; i < 8; ++i)
            deposit(target.histogram, target.window, cells, cell[i], hits[cell[LIST_LENGTH + i]]);
    }
}

// Walks lanes [first_lane, first_lane + BUNCH) of an item. Lane l takes samples l, l + LANES, ...
template <class Tables>
static void plot_bunch(Tables tables, const Walkers& walkers, const Item item, uint first_lane,
                       const Target& target) {
    Walker bunch[IN_FLIGHT];
    Uint spare[IN_FLIGHT]; // A cell for each lane, so that misses do not queue on one address.
    for (uint k = 0; k < IN_FLIGHT; ++k) {
        uint lane = first_lane + k * WIDTH;
        Random random = random_stream(item.key0, item.key1, lane_numbers() + lane);
        bunch[k] = load_walker(walkers, item.first_walker + lane, random);
        spare[k] = lane_numbers() + lane + target.window.spare;
    }
    const uint stride = target.window.stride, first_cell = target.first_cell;
    const uint last_lanes = item.samples % LANES;
    uint steps = item.samples / LANES + (last_lanes > first_lane);

    SampleList list;
    while (steps > 0) {
        uint count = smaller(steps, LIST_LENGTH / BUNCH) * BUNCH;
        for (uint at = 0; at < count; at += BUNCH) {
#pragma GCC unroll 4
            for (uint k = 0; k < IN_FLIGHT; ++k) {
                bunch[k] = take_step(tables, bunch[k]);
                Sample landed = project(item, bunch[k]);
                Uint cell = landed.row * stride + landed.column + first_cell;
                store(list.cells + at + k * WIDTH, landed.inside ? cell : spare[k]);
                store(list.shades + at + k * WIDTH, landed.palette_index);
            }
        }
        steps -= count / BUNCH;
        if (steps == 0 && last_lanes > first_lane)
            for (uint lane = last_lanes - first_lane; lane < BUNCH; ++lane)
                list.cells[count - BUNCH + lane] = target.window.spare;
        deposit_list(target, list, count);
    }
}

static void plot_item(const Walkers& walkers, const Item& item, const Target& target) {
    with_sized(walkers.tables, [&](auto tables) {
        for (uint lane = 0; lane < LANES; lane += BUNCH)
            plot_bunch(tables, walkers, item, lane, target);
    });
}

// Moves every walker of the pool on, without plotting.
EXPORT void advance(const Walkers* walkers, uint key0, uint key1, uint steps) {
    with_sized(walkers->tables, [&](auto tables) {
        for (uint index = 0, size = walkers->pool_size; index < size; index += WIDTH) {
            Random random = random_stream(key0, key1, lane_numbers() + index);
            Walker walker = load_walker(*walkers, index, random);
            for (uint taken = 0; taken < steps; ++taken) walker = take_step(tables, walker);
            store(walkers->pool + index, walker.x);
            store(walkers->pool + index + size, walker.y);
            store(walkers->pool + index + 2 * size, walker.color);
        }
    });
}

// One thread's share of a job. `tile` has room for any tiled item, and `sheet`, which may be null,
// for the whole histogram. Both are zeroed, and end in LANES spare cells.
EXPORT void plot(Job* job, uint64* tile, uint tile_cells, uint64* sheet) {
    const Histogram& histogram = job->histogram;
    uint64 hits[256];
    for (uint i = 0; i < 256; ++i) hits[i] = packed_hit(job->palette[i]);
    Window whole = {sheet, histogram.width, 0, histogram.width * histogram.height};
    bool sheet_used = false;

    while (!__atomic_load_n(&job->stop, __ATOMIC_RELAXED)) {
        uint index = __atomic_fetch_add(&job->next_item, 1u, __ATOMIC_RELAXED);
        if (index >= job->item_count) break;
        const Item& item = job->items[index];
        if (item.tiled) {
            Window window = {tile, item.stride, item.origin, tile_cells};
            plot_item(job->walkers, item, {histogram, hits, window, 0, false});
            flush(histogram, window, item.left, item.top, item.right, item.bottom);
        } else {
            plot_item(job->walkers, item, {histogram, hits, whole, item.origin, true});
            sheet_used = sheet != nullptr;
        }
        __atomic_fetch_add(&job->samples_done, uint64{item.samples}, __ATOMIC_RELAXED);
    }
    if (sheet_used) flush(histogram, whole, 0, 0, histogram.width, histogram.height);
}
