// Escape time, with a thread for each cell.

#include "prelude.glsl"
#include "../common/escape_time.h"

layout(local_size_x = SQUARE_SIDE, local_size_y = SQUARE_SIDE) in;

layout(std430, binding = 0) readonly buffer view_buffer { EscapeView view_settings; };
layout(std430, binding = 1) writeonly buffer steps_buffer { float results[]; };

void main() {
    EscapeView view = view_settings;
    uint x = gl_GlobalInvocationID.x, y = gl_GlobalInvocationID.y;
    if (x >= view.width || y >= view.height) return;
    results[y * view.width + x] = escape_steps(view, view.left + x, view.top + y);
}
