// Binds OpenGL's buffers to the shared walk, for plot.comp and scatter.comp.

#include "specialisation"
#include "pool.glsl"
#include "store.glsl"

layout(std430, binding = 4) readonly buffer palette_buffer { uint palette[]; };
layout(std430, binding = 6) readonly buffer items_buffer { WorkItem items[]; };

uniform uint first_item, width;

shared uint tile[2u * TILE_CELLS];

#define palette_color(buffers, index) palette[index]

#include "../gpu/walk.h"
