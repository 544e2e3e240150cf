// Binds OpenGL's buffers to the shared walker, for advance.comp and plot.comp.

layout(local_size_x = GROUP_SIZE) in;

layout(std430, binding = 1) readonly buffer maps_buffer { Map maps[]; };
layout(std430, binding = 2) readonly buffer choices_buffer { uvec2 choices[]; };
layout(std430, binding = 3) buffer pool_buffer { float pool[]; };
layout(std430, binding = 4) readonly buffer palette_buffer { uint palette[]; };

uniform uint shift;
uniform uint pool_size;
uniform uint z_terms_start; // index in `maps` of the first map's z terms; 0 for a 2D system
uniform uint uses_sheet;

shared uint tile[2u * TILE_CELLS];

#define alias_shift(tables) shift
#define load_threshold(tables, column) choices[column].x
#define load_alias(tables, column) choices[column].y
#define load_map(tables, index) maps[index]
#define has_z(tables) (z_terms_start != 0u)
#define load_z_terms(tables, index) maps[z_terms_start + (index)]
#define pool_value(buffers, index) pool[index]
#define palette_color(buffers, index) palette[index]
#define has_sheet(buffers) (uses_sheet != 0u)
#define shared_address(word) word

void group_barrier() {
    memoryBarrierShared();
    barrier();
}

#include "histogram.glsl"
#include "sheet.glsl"
#include "../gpu/walk.h"
