// CUDA's kernels for affine systems. They bind device memory to the shared walker. A block has
// GROUP_SIZE threads.

#include "prelude.h"
#include "choices.h"
#include "store.h"

// An affine system's maps, and the alias table that chooses between them.
struct Tables {
    const Map* __restrict__ maps;
    const uint* __restrict__ choices; // a threshold and an alias for each column
    uint shift; // a random word, shifted right by this, is a column
    uint z_terms_start; // index in `maps` of the first map's z terms; 0 for a 2D system
};

// The device memory that the walk uses, apart from the maps and the store.
struct WalkBuffers {
    float* pool;
    const float* __restrict__ starts;
    const uint* __restrict__ palette;
};

__shared__ uint tile[2u * TILE_CELLS];

#define load_map(tables, index) tables.maps[index]
#define has_z(tables) (tables.z_terms_start != 0u)
#define load_z_terms(tables, index) tables.maps[tables.z_terms_start + (index)]
#define pool_value(buffers, index) buffers.pool[index]
#define palette_color(buffers, index) buffers.palette[index]
#define start_value(buffers, index) buffers.starts[index]

#include "../gpu/pool.h"
#include "../gpu/walk.h"

// Advances every walker of the pool, without plotting. If `start_count` is nonzero, the pool is
// first filled from `starts`.
extern "C" __global__ void __launch_bounds__(GROUP_SIZE)
advance(const Map* __restrict__ maps, const uint* __restrict__ choices, uint shift,
        uint z_terms_start, float* pool, uint pool_size, const float* __restrict__ starts,
        uint start_count, uint key0, uint key1, uint steps) {
    Tables tables = {maps, choices, shift, z_terms_start};
    WalkBuffers buffers = {pool, starts, nullptr};
    uint index = blockIdx.x * GROUP_SIZE + threadIdx.x;
    if (start_count != 0u) place_walker(buffers, tables, pool_size, start_count, index);
    advance_walker(buffers, tables, pool_size, index, key0, key1, steps);
}

// Runs one tiled work item in each block.
extern "C" __global__ void __launch_bounds__(GROUP_SIZE)
plot(const Map* __restrict__ maps, const uint* __restrict__ choices, uint shift,
     uint z_terms_start, float* pool, uint pool_size, const uint* __restrict__ palette,
     const WorkItem* __restrict__ items, uint first_item, uint64* store, uint plane_cells,
     uint* overflows, uint overflow_mask, uint width) {
    Tables tables = {maps, choices, shift, z_terms_start};
    WalkBuffers buffers = {pool, nullptr, palette};
    plot_item({store, plane_cells, overflows, overflow_mask}, buffers, tables, false, pool_size,
              width, items[first_item + blockIdx.x], threadIdx.x);
}

// Does the same for a 3D system. With room for only two blocks, it spills no registers.
extern "C" __global__ void __launch_bounds__(GROUP_SIZE, 2)
plot_3d(const Map* __restrict__ maps, const uint* __restrict__ choices, uint shift,
        uint z_terms_start, float* pool, uint pool_size, const uint* __restrict__ palette,
        const WorkItem* __restrict__ items, uint first_item, uint64* store, uint plane_cells,
        uint* overflows, uint overflow_mask, uint width) {
    Tables tables = {maps, choices, shift, z_terms_start};
    WalkBuffers buffers = {pool, nullptr, palette};
    plot_item({store, plane_cells, overflows, overflow_mask}, buffers, tables, true, pool_size,
              width, items[first_item + blockIdx.x], threadIdx.x);
}

// Runs one untiled work item in each block.
extern "C" __global__ void __launch_bounds__(GROUP_SIZE)
scatter(const Map* __restrict__ maps, const uint* __restrict__ choices, uint shift,
        uint z_terms_start, float* pool, uint pool_size, const uint* __restrict__ palette,
        const WorkItem* __restrict__ items, uint first_item, uint64* store, uint plane_cells,
        uint* overflows, uint overflow_mask, uint width) {
    Tables tables = {maps, choices, shift, z_terms_start};
    WalkBuffers buffers = {pool, nullptr, palette};
    scatter_item({store, plane_cells, overflows, overflow_mask}, buffers, tables, pool_size, width,
                 items[first_item + blockIdx.x], threadIdx.x);
}
