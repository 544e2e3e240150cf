// Binds OpenGL's buffers to the shared walker, for advance.comp and plot.comp.

layout(local_size_x = GROUP_SIZE) in;

layout(std430, binding = 1) readonly buffer MapBuffer { Map maps[]; };
layout(std430, binding = 2) readonly buffer ChoiceBuffer { uvec2 choices[]; };
layout(std430, binding = 3) buffer PoolBuffer { float pool[]; };
layout(std430, binding = 4) readonly buffer PaletteBuffer { uint palette[]; };

uniform uint shift;
uniform uint pool_size;
uniform uint depth_start; // index in `maps` of the first map's z terms; 0 for a 2D system
uniform uint is_sheeted;

shared uint tile[2u * TILE_CELLS];

#define alias_shift(tables) shift
#define load_threshold(tables, column) choices[column].x
#define load_alias(tables, column) choices[column].y
#define load_map(tables, index) maps[index]
#define has_z(tables) (depth_start != 0u)
#define load_z_terms(tables, index) maps[depth_start + (index)]
#define pool_value(buffers, index) pool[index]
#define palette_color(buffers, index) palette[index]
#define has_sheet(buffers) (is_sheeted != 0u)
#define shared_address(word) word

void group_barrier() {
    memoryBarrierShared();
    barrier();
}

#include "histogram.glsl"
#include "sheet.glsl"
#include "../gpu/walk.h"
