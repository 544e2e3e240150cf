// CUDA's tone-mapping kernels: they bind device memory to the shared tone curve.

#include "prelude.h"

struct ToneBuffers {
    const uint* __restrict__ histogram;
    const float* __restrict__ taps;
    const float* __restrict__ blurred; // light after density estimation
    uint* pixels;
    uint* hits;
};

#define histogram_word(buffers, index) buffers.histogram[index]
#define filter_tap(buffers, index) buffers.taps[index]
#define blurred_value(buffers, index) buffers.blurred[index]
#define pixel_out(buffers, index) buffers.pixels[index]
#define hits_out(buffers, index) buffers.hits[index]

#include "../gpu/tone_map.h"

// A launch covers a patch of pixels, from `left` and `top`.
//
// Asking for only four blocks at once leaves the compiler registers enough not to spill.
extern "C" __global__ void __launch_bounds__(DEVELOP_SIDE * DEVELOP_SIDE, 4)
develop(const uint64* __restrict__ histogram, const ToneMap* __restrict__ tone,
        const float* __restrict__ taps, const float* __restrict__ blurred, uint* pixels,
        uint64* hits, uint left, uint top) {
    ToneBuffers buffers = {(const uint*)histogram, taps, blurred, pixels, (uint*)hits};
    tone_map_pixel(buffers, *tone, left + patch_column(), top + patch_row());
}

// The same picture for a screen: one word a pixel.
extern "C" __global__ void __launch_bounds__(DEVELOP_SIDE * DEVELOP_SIDE, 4)
display(const uint64* __restrict__ histogram, const ToneMap* __restrict__ tone,
        const float* __restrict__ taps, const float* __restrict__ blurred, uint* pixels, uint left,
        uint top) {
    ToneBuffers buffers = {(const uint*)histogram, taps, blurred, pixels, nullptr};
    display_pixel(buffers, *tone, left + patch_column(), top + patch_row());
}
