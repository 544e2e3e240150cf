// Runs one pass of density estimation over a patch of cells: `select_kernel` if `phase` is 0, or
// else `gather_light`.

#include "prelude.glsl"

layout(local_size_x = SQUARE_SIDE, local_size_y = SQUARE_SIDE) in;

layout(std430, binding = 0) readonly buffer histogram_buffer { uint histogram[]; };

#define histogram_word(buffers, index) histogram[index]

#include "../gpu/cells.h"

layout(std430, binding = 1) readonly buffer tone_buffer { ToneMap tone_settings; };
layout(std430, binding = 2) readonly buffer kernels_buffer { DensityKernel kernels[]; };
layout(std430, binding = 3) readonly buffer weights_buffer { float weights[]; };
layout(std430, binding = 4) buffer radii_buffer { uint radii[]; };
layout(std430, binding = 5) buffer indices_buffer { uint indices[]; };
layout(std430, binding = 6) buffer exposed_buffer { Light exposed[]; };
layout(std430, binding = 7) writeonly buffer blurred_buffer { Light blurred[]; };

uniform uint left, top, phase;

#define load_kernel(buffers, index) kernels[index]
#define kernel_weight(buffers, index) weights[index]
#define block_radius(buffers, block) radii[block]
#define raise_block_radius(buffers, block, radius) atomicMax(radii[block], radius)
#define kernel_index(buffers, cell) indices[cell]
#define exposed_light(buffers, cell) exposed[cell]
#define blurred_light(buffers, cell) blurred[cell]

#include "../gpu/density_estimation.h"

void main() {
    uint x = left + gl_GlobalInvocationID.x, y = top + gl_GlobalInvocationID.y;
    if (phase != 0u) gather_light(GLOBALS, tone_settings, x, y);
    else select_kernel(GLOBALS, tone_settings, x, y);
}
