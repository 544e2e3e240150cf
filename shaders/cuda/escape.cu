// CUDA's escape-time kernel: a thread for each cell. Blocks are SQUARE_SIDE threads square.

#include "prelude.h"
#include "../common/escape_time.h"

extern "C" __global__ void __launch_bounds__(SQUARE_SIDE * SQUARE_SIDE)
escape(const EscapeView* __restrict__ view, float* steps) {
    uint x = patch_column(), y = patch_row();
    if (x >= view->width || y >= view->height) return;
    steps[y * view->width + x] = escape_steps(*view, view->left + x, view->top + y);
}
