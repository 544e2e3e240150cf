// CUDA's flame kernel. It binds device memory to the shared walker, and is compiled for each set of
// variations. A block has FLAME_GROUP_SIZE threads.

#include "prelude.h"
#include "choices.h"
#include "histogram.h"
#include "specialisation"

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

// The device memory that the walk writes.
struct WalkBuffers {
    SavedWalker* saved; // this thread's walker, between launches
    uint64* sheet;
    uint64* histogram;
};

#define load_xform(tables, map) load_aligned(tables.xforms + (map))
#define params_of(tables, map) (tables.parameters + (map) * PARAMETERS_PER_ROW)
#define load_param(params, at) params[at]
#define saved_walker(buffers) (*buffers.saved)
#define palette_size(palette) palette.size
#define is_interpolated(palette) (palette.blends != 0u)
#define load_color(palette, index) palette.colors[index]
#define load_next_color(palette, index) palette.colors[(index) + 1u]

FUNCTION Tables alias_table_of(XformTables tables, uint row) {
    Tables first = tables.first_row;
    return {first.choices + 2u * (row << (32u - first.shift)), first.shift};
}

#include "../gpu/flame.h"

// Runs one work item in each block.
extern "C" __global__ void __launch_bounds__(FLAME_GROUP_SIZE)
flame(const Xform* __restrict__ xforms, const float* __restrict__ parameters,
      const uint* __restrict__ choices, const uint* __restrict__ colors, uint shift,
      uint color_count, uint blends, uint64* sheet, const WorkItem* __restrict__ items,
      uint first_item, uint64* histogram, uint width, SavedWalker* saved,
      uint max_steps, uint resumes) {
    XformTables tables = {xforms, parameters, {choices, shift}};
    Palette palette = {colors, color_count, blends};
    WalkBuffers buffers = {saved + (blockIdx.x * FLAME_GROUP_SIZE + threadIdx.x), sheet, histogram};
    plot_flame(buffers, tables, palette, width, items[first_item + blockIdx.x], threadIdx.x,
               max_steps, resumes != 0u);
}
