// CUDA's kernels that run between the walk and the pixel filter. One unpacks a tile of the store,
// and the other estimates its density.

#include "prelude.h"
#include "store.h"

struct Light;

// The device memory that density estimation reads and writes.
struct ToneBuffers {
    const uint* __restrict__ histogram;
    const DensityKernel* __restrict__ kernels;
    const float* __restrict__ weights;
    uint* radii;   // the largest kernel radius in each block
    uint* indices; // each cell's kernel
    Aligned<Light>* exposed;
    Aligned<Light>* blurred;
};

#define histogram_word(buffers, index) buffers.histogram[index]
#define load_kernel(buffers, index) buffers.kernels[index]
#define kernel_weight(buffers, index) buffers.weights[index]
#define block_radius(buffers, block) buffers.radii[block]
#define raise_block_radius(buffers, block, radius) atomicMax(buffers.radii + (block), radius)
#define kernel_index(buffers, cell) buffers.indices[cell]
#define exposed_light(buffers, cell) buffers.exposed[cell].record
#define blurred_light(buffers, cell) buffers.blurred[cell].record

#include "../gpu/unpack.h"
#include "../gpu/cells.h"
#include "../gpu/density_estimation.h"

// Writes the sums of a tile of `columns` by `rows` cells, whose corner is at `left` and `top`.
extern "C" __global__ void __launch_bounds__(SQUARE_SIDE * SQUARE_SIDE)
unpack(uint64* store, uint plane_cells, uint* overflows, uint overflow_mask, uint width,
       uint height, uint left, uint top, uint columns, uint rows, uint64* histogram) {
    uint x = patch_column(), y = patch_row();
    if (x >= columns || y >= rows) return;
    Store from = {store, plane_cells, overflows, overflow_mask};
    ((Aligned<CellSums>*)histogram)[y * columns + x] = {
        unpack_cell(from, width, height, left + x, top + y)};
}

// Runs one pass over a patch of cells: `select_kernel` if `phase` is 0, or else `gather_light`.
extern "C" __global__ void __launch_bounds__(SQUARE_SIDE * SQUARE_SIDE, 4)
estimate(const uint64* __restrict__ histogram, const ToneMap* __restrict__ tone,
         const DensityKernel* __restrict__ kernels, const float* __restrict__ weights, uint* radii,
         uint* indices, float* exposed, float* blurred, uint phase, uint left, uint top) {
    ToneBuffers buffers = {(const uint*)histogram, kernels, weights, radii, indices,
                 (Aligned<Light>*)exposed, (Aligned<Light>*)blurred};
    uint x = left + patch_column(), y = top + patch_row();
    if (phase != 0u) gather_light(buffers, *tone, x, y);
    else select_kernel(buffers, *tone, x, y);
}
