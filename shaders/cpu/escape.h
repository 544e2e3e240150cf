// Escape time on SIMD lanes, which run along a row.

#include "../common/escape_time.h"

// Fills every `stride`th row from `first`.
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
