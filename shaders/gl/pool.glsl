// Binds OpenGL's buffers to the shared pool of walkers.

layout(local_size_x = GROUP_SIZE) in;

layout(std430, binding = 1) readonly buffer maps_buffer { Map maps[]; };
layout(std430, binding = 2) readonly buffer choices_buffer { uvec2 choices[]; };
layout(std430, binding = 3) buffer pool_buffer { float pool[]; };
layout(std430, binding = 5) readonly buffer starts_buffer { float starts[]; };

uniform uint shift;
uniform uint pool_size;
uniform uint z_terms_start; // index in `maps` of the first map's z terms; 0 for a 2D system

#define alias_shift(tables) shift
#define load_threshold(tables, column) choices[column].x
#define load_alias(tables, column) choices[column].y
#define load_map(tables, index) maps[index]
#define has_z(tables) (z_terms_start != 0u)
#define load_z_terms(tables, index) maps[z_terms_start + (index)]
#define pool_value(buffers, index) pool[index]
#define start_value(buffers, index) starts[index]

#include "../gpu/pool.h"
