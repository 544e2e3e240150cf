// Escape time on a CPU. The lanes of a vector are neighbouring cells of a row.

#include "../common/escape_time.h"

// Writes the step counts of rows first, first + stride, and so on.
EXPORT void escape(const EscapeView* view_settings, float* steps, uint first, uint stride) {
    const EscapeView view = *view_settings;
    for (uint y = first; y < view.height; y += stride) {
        for (uint x = 0; x < view.width; x += WIDTH) {
            Real found = escape_steps(view, lane_indices() + (view.left + x), splat(view.top + y));
            uint count = min_of(WIDTH, view.width - x);
            __builtin_memcpy(steps + uint64{y} * view.width + x, &found, count * sizeof(float));
        }
    }
}
