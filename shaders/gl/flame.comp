// Runs `item_count` of a flame's work items for some of their steps. It is compiled for each set of
// variations.

#include "prelude.glsl"
#include "specialisation"
#include "store.glsl"
#include "../gpu/flame_tuning.h"

layout(local_size_x = FLAME_GROUP_SIZE) in;

layout(std430, binding = 1) readonly buffer xforms_buffer { Xform xforms[]; };
layout(std430, binding = 2) readonly buffer parameters_buffer { float parameters[]; };
layout(std430, binding = 3) readonly buffer choices_buffer { uvec2 choices[]; };
layout(std430, binding = 4) readonly buffer colors_buffer { uint colors[]; };
layout(std430, binding = 5) buffer walkers_buffer { SavedWalker walkers[]; };
layout(std430, binding = 6) readonly buffer items_buffer { WorkItem items[]; };

uniform uint shift, color_count, blends, first_item, item_count;
uniform uint width, steps_done, steps, saved_start, snapshots; // FlameLaunch explains these.

#if MAP_FOR_EACH_WARP
shared uint exchange[6][2u * FLAME_LANES];
shared uint last_busy_turn[2];
#endif

// Here, a Tables value is the index in `choices` at which a row of the xaos table starts, and an
// XformTables value is the work item's moment.
#define alias_shift(tables) shift
#define load_threshold(tables, column) choices[uint(tables) + (column)].x
#define load_alias(tables, column) choices[uint(tables) + (column)].y
#define alias_table_of(tables, row) \
    int(uint(tables) * CHOICES_PER_MOMENT + ((row) << (32u - shift)))
#define load_xform(tables, map) xforms[uint(tables) * ROWS_PER_MOMENT + (map)]
#define params_of(tables, map) ((uint(tables) * ROWS_PER_MOMENT + (map)) * PARAMETERS_PER_ROW)
#define load_param(params, at) parameters[params + (at)]
#define saved_walker(buffers, index) walkers[index]
#define palette_size(palette) color_count
#define is_interpolated(palette) (blends != 0u)
#define load_color(palette, index) colors[index]
#define load_next_color(palette, index) colors[(index) + 1u]

#include "../gpu/flame.h"

void main() {
    uint index = gl_GlobalInvocationID.x;
#if !MAP_FOR_EACH_WARP // No barrier may follow a return.
    if (index >= item_count * FLAME_LANES) return;
#endif
    // Where a group is one item, the compiler can see that all its threads read the same one.
    uint item = FLAME_GROUP_SIZE == FLAME_LANES ? gl_WorkGroupID.x : index / FLAME_LANES;
    FlameLaunch launch = {width, steps_done, steps, saved_start, snapshots};
    XformTables tables = int(items[first_item + item].moment);
    walk_flame(GLOBALS, GLOBALS, tables, GLOBALS, launch, items[first_item + item], index);
}
