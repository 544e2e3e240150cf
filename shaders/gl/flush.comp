// Empties a sheet into the histogram.

#include "prelude.glsl"
#include "histogram.glsl"

layout(local_size_x = GROUP_SIZE) in;

layout(std430, binding = 1) buffer sheet_buffer { uint sheet[]; };

uniform uint words;

#define sheet_word(buffers, index) sheet[index]

#include "../gpu/flush.h"

void main() {
    flush_sheet(GLOBALS, words, gl_GlobalInvocationID.x, gl_NumWorkGroups.x * GROUP_SIZE);
}
