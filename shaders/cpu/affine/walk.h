// An affine system on a CPU. A vector of walkers makes samples, and scalar code deposits them.

#include "maps.h"
#include "../../common/affine_step.h"
#include "counter_tile.h"

// Maps are chosen ahead of the steps, in lists of this length.
constexpr uint LIST_LENGTH = 512, STEPS_PER_LIST = LIST_LENGTH / WIDTH;

// An item with fewer samples than this for each cell is sparse: flushing a tile would cost more
// than its samples do. Overlapping pieces are sparse. They run faster on the sheet, where their
// neighbours have just warmed the cache.
constexpr uint SAMPLES_PER_TILE_CELL = 8;

// The warmed-up walkers that work items start from, and the maps that move them.
struct WalkerPool {
    AffineMaps maps;
    float* values; // every walker's x, then every y, then every colour, and in 3D every z
    uint size;     // in walkers
};

// All that the threads read to plot an affine system.
struct AffineInputs {
    WalkerPool pool;
    const uint* palette; // with its last colour repeated to 512 entries
};

// A thread's private buffers. Each starts zeroed, and ends with LANES spare cells.
struct Scratch {
    uint* counts;                 // for CounterPlanes
    uint64* tile;                 // with room for any tiled item
    uint64* sheet;                // as large as the histogram, or null
    uint count_cells, tile_cells; // the sizes of `counts` and `tile`, without the spare cells
};

// One vector of walkers, copied from the pool at `index`, and the maps that move them.
template <class Layout, bool IS_3D = false> struct Walk {
    const Layout layout;
    const AffineMaps& maps;
    AffineWalker walker;

    INLINED Walk(Layout layout, const WalkerPool& pool, uint index)
        : layout(layout), maps(pool.maps) {
        const float* x = pool.values + index;
        uint size = pool.size;
        Real z = IS_3D ? load<Real>(x + 3 * size) : Real{};
        walker = {load<Real>(x), load<Real>(x + size), load<Real>(x + 2 * size), z};
    }

    INLINED void step(const uint* chosen) {
        if (IS_3D) walker = apply_map_3d(layout.at(chosen), layout.z_terms().at(chosen), walker);
        else walker = apply_map(layout.at(chosen), walker);
    }
};

// Plots one vector of an item's lanes. Samples wait in a short ring buffer, and are deposited
// between the steps that follow. So the scalar and vector units work at the same time, and a cell
// can be prefetched well before it is needed.
template <class Layout, bool IS_3D, class Buffer>
NOT_INLINED static void plot_lanes(Walk<Layout, IS_3D> start, WorkItem start_item, uint first_lane,
                                   const Buffer& original) {
    auto walk = start; // The compiler knows that no store can change these local copies.
    const WorkItem item = start_item;
    const Buffer buffer = original;
    const Uint missed = lane_indices() + buffer.spare; // Misses must not share an address.
    const uint steps = (item.samples + LANES - 1) / LANES;
    Random random = random_stream(item.key0, item.key1, lane_indices() + first_lane);
    const LaneOffset offset = lane_offset(item, lane_indices() + first_lane);

    alignas(64) uint chosen[LIST_LENGTH], ring[2 * RING];
    for (uint at = 0; at < 2 * RING; at += WIDTH) store(ring + at, at < RING ? missed : Uint{});
    for (uint taken = 0; taken < steps; taken += STEPS_PER_LIST) {
        const uint count = min_of(steps - taken, STEPS_PER_LIST) * WIDTH;
        choose_maps<Layout::SCALE>(walk.maps, random, chosen, count);
        for (uint64 at = 0; at < count; at += WIDTH) {
            uint* pending = ring + at % RING;
            __asm__("" : "+r"(pending)); // This stops the compiler addressing each word apart.
            walk.step(chosen + at);
            if (buffer.IS_SHEET) walk.walker = clamp_finite(walk.walker);
            const AffineWalker& now = walk.walker;
            const LaneOffset moved = IS_3D ? with_depth(item, offset, now.z) : offset;
            Sample projected = project_lane(item, moved, now.x, now.y, now.color);
            if constexpr (Buffer::IS_SHEET) buffer.prefetch(ring + (at - 2 * WIDTH) % RING);
            buffer.deposit(pending, original);
            buffer.write(pending, projected, missed);
        }
    }
    uint* last = ring + (steps - 1) * WIDTH % RING; // Some lanes may be past the last sample.
    Uint numbers = lane_indices() + ((steps - 1) * LANES + first_lane);
    store(last, numbers < item.samples ? load<Uint>(last) : missed);
    for (uint at = 0; at < RING; at += WIDTH) buffer.deposit(ring + at, original);
}

// Plots a work item. Lane l takes samples l, l + LANES, and so on.
template <class Buffer>
static void plot_item(const WalkerPool& pool, const WorkItem& item, const Buffer& buffer) {
    with_map_layout(pool.maps, [&](auto layout) {
        for (uint lane = 0; lane < LANES; lane += WIDTH) {
            typedef decltype(layout) Layout;
            const uint first = item.first_walker + lane;
            if (pool.maps.is_3d)
                plot_lanes(Walk<Layout, true>(layout, pool, first), item, lane, buffer);
            else plot_lanes(Walk<Layout>(layout, pool, first), item, lane, buffer);
        }
    });
}

template <bool IS_3D, class Layout>
static void advance_pool(Layout layout, const WalkerPool& pool, uint key0, uint key1, uint steps) {
    for (uint index = 0, size = pool.size; index < size; index += WIDTH) {
        Walk<Layout, IS_3D> walk(layout, pool, index);
        Random random = random_stream(key0, key1, lane_indices() + index);
        for (uint taken = 0; taken < steps; taken += STEPS_PER_LIST) {
            alignas(64) uint chosen[LIST_LENGTH];
            const uint count = min_of(steps - taken, STEPS_PER_LIST) * WIDTH;
            choose_maps<Layout::SCALE>(pool.maps, random, chosen, count);
            for (uint at = 0; at < count; at += WIDTH)
                walk.step(chosen + at), walk.walker = clamp_finite(walk.walker);
        }
        store(pool.values + index, walk.walker.x);
        store(pool.values + index + size, walk.walker.y);
        store(pool.values + index + 2 * size, walk.walker.color);
        if (IS_3D) store(pool.values + index + 3 * size, walk.walker.z);
    }
}

// Advances every walker of the pool, without plotting.
EXPORT void advance(const WalkerPool* pool, uint key0, uint key1, uint steps) {
    with_map_layout(pool->maps, [&](auto layout) {
        if (pool->maps.is_3d) advance_pool<true>(layout, *pool, key0, key1, steps);
        else advance_pool<false>(layout, *pool, key0, key1, steps);
    });
}

// Plots work items until the queue is empty or stopped. Each thread calls this once.
EXPORT void plot(WorkQueue* queue, const AffineInputs* affine, const Histogram* target,
                 const Scratch* scratch) {
    const Histogram& histogram = *target;
    const WalkerPool& pool = affine->pool;
    uint64 hits[512];
    for (uint i = 0; i < 512; ++i) hits[i] = packed_hit(affine->palette[i]);
    const uint width = histogram.width, height = histogram.height;
    const PackedCells sheet = {histogram, hits, scratch->sheet, width, 0, width * height};

    queue->for_each_item([&](WorkItem item) {
        // The palette is offset for every kind of buffer alike, because a region's edge can change
        // which kind an item gets.
        const uint first_color = min_of(uint(item.color_offset), 255u);
        item.color_offset -= first_color;
        const CounterPlanes planes(item, scratch->counts, scratch->count_cells);
        const bool is_sparse = item.samples < SAMPLES_PER_TILE_CELL * item.stride * item.bottom;
        const bool uses_tile = item.tiled && !(is_sparse && sheet.cells);
        if (uses_tile && planes.suits(item)) {
            const WorkItem adjusted = CounterPlanes::with_scaled_color(item);
            if (item.tiled == ENCLOSED) plot_item(pool, adjusted, CounterTile<true>{planes});
            else plot_item(pool, adjusted, CounterTile<false>{planes});
            planes.flush(histogram, affine->palette + first_color, item);
        } else if (uses_tile) {
            PackedCells tile = {histogram,   hits + first_color, scratch->tile,
                                item.stride, item.origin,        scratch->tile_cells};
            plot_item(pool, item, PackedTile{tile});
            tile.flush(item.left, item.top, item.right, item.bottom);
        } else {
            PackedSheet adjusted = {sheet, item.origin};
            adjusted.hits += first_color;
            plot_item(pool, item, adjusted);
        }
    });
    // The histogram of a stopped queue is never used.
    if (sheet.cells && !queue->is_stopped()) sheet.flush(0, 0, width, height);
}
