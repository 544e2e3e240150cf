// CUDA's tone-mapping kernels. They bind device memory to the shared tone map.

#include "prelude.h"

// The device memory that tone mapping reads and writes.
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

// Tone maps a patch of pixels to 16 bits, and counts the hits of each. The patch's corner is at
// `left` and `top`.
//
// The launch bounds ask for only four blocks at once, which leaves enough registers not to spill.
extern "C" __global__ void __launch_bounds__(SQUARE_SIDE * SQUARE_SIDE, 4)
tone_map(const uint64* __restrict__ histogram, const ToneMap* __restrict__ tone,
         const float* __restrict__ taps, const float* __restrict__ blurred, uint* pixels,
         uint64* hits, uint origin, uint stride, uint width, uint height, uint left, uint top,
         uint column, uint row) {
    ToneBuffers buffers = {(const uint*)histogram, taps, blurred, pixels, (uint*)hits};
    Placement place = {origin, stride, width, height, column, row};
    tone_map_pixel(buffers, *tone, place, left + patch_column(), top + patch_row());
}

// Tone maps a patch of pixels to 8 bits for a screen: one word for each pixel.
extern "C" __global__ void __launch_bounds__(SQUARE_SIDE * SQUARE_SIDE, 4)
display(const uint64* __restrict__ histogram, const ToneMap* __restrict__ tone,
        const float* __restrict__ taps, const float* __restrict__ blurred, uint* pixels,
        uint origin, uint stride, uint width, uint height, uint left, uint top,
         uint column, uint row) {
    ToneBuffers buffers = {(const uint*)histogram, taps, blurred, pixels, nullptr};
    Placement place = {origin, stride, width, height, column, row};
    display_pixel(buffers, *tone, place, left + patch_column(), top + patch_row());
}
