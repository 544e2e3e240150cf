// CUDA's escape-time kernel: a thread for each cell. Blocks are DEVELOP_SIDE threads square.

#include "prelude.h"
#include "../common/escape_time.h"

extern "C" __global__ void __launch_bounds__(DEVELOP_SIDE * DEVELOP_SIDE)
escape(const EscapeView* __restrict__ view_settings, float* steps) {
    const EscapeView view = *view_settings;
    uint x = patch_column(), y = patch_row();
    if (x >= view.width || y >= view.height) return;
    steps[y * view.width + x] = escape_steps(view, view.left + x, view.top + y);
}
