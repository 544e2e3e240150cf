// Runs one of a flame's work items in each work group. It is compiled for each set of variations.

#include "prelude.glsl"
#include "histogram.glsl"
#include "sheet.glsl"
#include "specialisation"

layout(local_size_x = FLAME_GROUP_SIZE) in;

layout(std430, binding = 1) readonly buffer xforms_buffer { Xform xforms[]; };
layout(std430, binding = 2) readonly buffer parameters_buffer { float parameters[]; };
layout(std430, binding = 3) readonly buffer choices_buffer { uvec2 choices[]; };
layout(std430, binding = 4) readonly buffer colors_buffer { uint colors[]; };
layout(std430, binding = 6) readonly buffer items_buffer { WorkItem items[]; };
layout(std430, binding = 7) buffer saved_buffer { SavedWalker saved[]; };

uniform uint shift, color_count, blends, first_item, width, max_steps, resumes;

// Here, a Tables value is the index in `choices` at which a row of the xaos table starts.
#define alias_shift(tables) shift
#define load_threshold(tables, column) choices[uint(tables) + (column)].x
#define load_alias(tables, column) choices[uint(tables) + (column)].y
#define alias_table_of(tables, row) int((row) << (32u - shift))
#define load_xform(tables, map) xforms[map]
#define params_of(tables, map) ((map) * PARAMETERS_PER_ROW)
#define load_param(params, at) parameters[params + (at)]
#define saved_walker(buffers) saved[gl_GlobalInvocationID.x]
#define palette_size(palette) color_count
#define is_interpolated(palette) (blends != 0u)
#define load_color(palette, index) colors[index]
#define load_next_color(palette, index) colors[(index) + 1u]

#include "../gpu/flame.h"

void main() {
    WorkItem item = items[first_item + gl_WorkGroupID.x];
    plot_flame(GLOBALS, GLOBALS, GLOBALS, width, item, gl_LocalInvocationID.x, max_steps,
               resumes != 0u);
}
