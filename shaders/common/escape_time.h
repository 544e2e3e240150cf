// Escape time for z^2 + c.
//
// The target supplies Real, Mask, splat, to_real, any_of, max_of and log2.

// The step count of a point that does not escape.
#define NEVER 1e30f
// The squared bailout radius. This far out, a step only squares z, so the count can be smoothed.
#define FAR_SQUARED 65536.0f

// Returns the smoothed number of steps that |z| takes to pass 2, or NEVER. For the Mandelbrot set,
// the cell gives c and z starts at 0. For a Julia set, the cell gives the first z.
FUNCTION Real escape_steps(EscapeView view, Uint column, Uint row) {
    Real dx = to_real(column) - view.center_column, dy = to_real(row) - view.center_row;
    Real x = view.a * dx + view.b * dy + view.e, y = view.c * dx + view.d * dy + view.f;
    Real cx = splat(view.c_real), cy = splat(view.c_imaginary), steps = splat(0.0f);
    Mask is_known_inside = steps > 0.0f;
    if (view.is_julia == 0u) {
        cx = x;
        cy = y;
        steps = splat(1.0f);
        // Skip the main cardioid and the largest disc, which would take most of the time.
        Real q = (x - 0.25f) * (x - 0.25f) + y * y;
        is_known_inside = q * (q + x - 0.25f) < 0.25f * y * y
            || (x + 1.0f) * (x + 1.0f) + y * y < 0.0625f;
    }
    Real squared = x * x + y * y;
    for (uint iteration = 0u; iteration < view.iterations; ++iteration) {
        Mask is_active = squared < FAR_SQUARED && !is_known_inside;
        if (!any_of(is_active)) break;
        Real next_x = x * x - y * y + cx;
        y = 2.0f * x * y + cy;
        x = next_x;
        squared = is_active ? x * x + y * y : squared;
        steps = is_active ? steps + 1.0f : steps;
    }
    Real smoothed = steps - log2(0.5f * log2(max_of(squared, 4.0f)));
    return squared < FAR_SQUARED ? splat(NEVER) : smoothed;
}
