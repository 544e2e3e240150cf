// Runs one pass of density estimation over a patch of cells: `select_kernel` if `gathers` is 0, or
// else `gather_light`.

#include "prelude.glsl"

layout(local_size_x = DEVELOP_SIDE, local_size_y = DEVELOP_SIDE) in;

layout(std430, binding = 0) readonly buffer HistogramBuffer { uint histogram[]; };

#define histogram_word(buffers, index) histogram[index]

#include "../gpu/cells.h"

layout(std430, binding = 1) readonly buffer ToneMapBuffer { ToneMap tone_settings; };
layout(std430, binding = 2) readonly buffer KernelBuffer { DensityKernel kernels[]; };
layout(std430, binding = 3) readonly buffer WeightBuffer { float weights[]; };
layout(std430, binding = 4) buffer RadiusBuffer { uint radii[]; };
layout(std430, binding = 5) buffer IndexBuffer { uint indices[]; };
layout(std430, binding = 6) buffer ExposedBuffer { Light exposed[]; };
layout(std430, binding = 7) writeonly buffer BlurredBuffer { Light blurred[]; };

uniform uint left, top, gathers;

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
    if (gathers != 0u) gather_light(GLOBALS, tone_settings, x, y);
    else select_kernel(GLOBALS, tone_settings, x, y);
}
