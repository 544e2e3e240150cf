// CUDA's flame kernel. It binds device memory to the shared walker, and is compiled for each set of
// variations. A block has FLAME_GROUP_SIZE threads.

#include "prelude.h"
#include "choices.h"
#include "store.h"
#include "specialisation"
#include "../gpu/flame_tuning.h"

// One row of the xaos table, as an alias table.
struct Tables {
    const uint* __restrict__ choices; // a threshold and an alias for each column
    uint shift;                       // a random word, shifted right by this, is a column
};

// A flame's xforms, their variations' weights and parameters, and its xaos table.
struct XformTables {
    const Xform* __restrict__ xforms;
    const float* __restrict__ parameters;
    Tables first_row;
};

typedef const float* __restrict__ XformParams; // one map's weights and parameters

// A flame's colours, with red in the lowest byte. `blends` is nonzero to interpolate between them.
struct Palette {
    const uint* __restrict__ colors;
    uint size, blends;
};

typedef SavedWalker* WalkBuffers; // the pool, and then each thread's walker between launches

#if MAP_FOR_EACH_WARP
__shared__ uint exchange[6][2u * FLAME_LANES];
__shared__ uint last_busy_turn[2];
#endif

#define load_xform(tables, map) load_aligned(tables.xforms + (map))
#define params_of(tables, map) (tables.parameters + (map) * PARAMETERS_PER_ROW)
#define load_param(params, at) params[at]
#define saved_walker(buffers, index) buffers[index]
#define palette_size(palette) palette.size
#define is_interpolated(palette) (palette.blends != 0u)
#define load_color(palette, index) palette.colors[index]
#define load_next_color(palette, index) palette.colors[(index) + 1u]

FUNCTION Tables alias_table_of(XformTables tables, uint row) {
    Tables first = tables.first_row;
    return {first.choices + 2u * (row << (32u - first.shift)), first.shift};
}

#include "../gpu/flame.h"

// Runs `item_count` work items for some of their steps. FlameLaunch explains the last arguments.
extern "C" __global__ void __launch_bounds__(FLAME_GROUP_SIZE)
flame(const Xform* __restrict__ xforms, const float* __restrict__ parameters,
      const uint* __restrict__ choices, const uint* __restrict__ colors, uint shift,
      uint color_count, uint blends, const WorkItem* __restrict__ items, uint first_item,
      uint item_count, uint64* store, uint plane_cells, uint* overflows, uint overflow_mask,
      SavedWalker* walkers, uint width, uint steps_done, uint steps, uint saved_start,
      uint snapshots) {
    uint index = blockIdx.x * FLAME_GROUP_SIZE + threadIdx.x;
    if (index >= item_count * FLAME_LANES) return;
    // Where a block is one item, the compiler can see that all its threads read the same one.
    uint item = FLAME_GROUP_SIZE == FLAME_LANES ? blockIdx.x : index / FLAME_LANES;
    uint moment = items[first_item + item].moment, first_row = moment * ROWS_PER_MOMENT;
    XformTables tables = {xforms + first_row, parameters + first_row * PARAMETERS_PER_ROW,
                          {choices + 2u * moment * CHOICES_PER_MOMENT, shift}};
    FlameLaunch launch = {width, steps_done, steps, saved_start, snapshots};
    walk_flame({store, plane_cells, overflows, overflow_mask}, walkers, tables,
               {colors, color_count, blends}, launch, items[first_item + item], index);
}
