// Variations that draw escape-time fractals, by trying random points until one is fit to plot.

// An orbit that lasts this long counts as trapped, whatever limit the flame asks for.
#define LONGEST_ORBIT 2000.0f

// Returns how many of the wanted tries fit into MAX_TURNS, with room for one more orbit.
FUNCTION Real affordable_tries(Real wanted, Real limit) {
    return clamp_of(wanted, 1.0f, floor(6100.0f / (clamp_of(limit, 1.0f, LONGEST_ORBIT) + 2.0f)));
}

struct EscapeOrbit {
    Point end;
    Real steps;
};

// Repeats z^n + c until the square of z's size reaches `bound`, for at most `limit` steps.
COSTLY_FUNCTION EscapeOrbit escape_orbit(Point z, Point c, Real degree, Real limit, float bound) {
    EscapeOrbit orbit;
    orbit.steps = ZERO;
    for (float turn = 0.0f; turn < LONGEST_ORBIT; turn += 1.0f) {
        Mask goes_on = orbit.steps < limit && dot_of(z, z) < bound;
        if (!any_of(goes_on)) break;
        Point raised = complex_mul(z, z);
        if (any_of(degree > 2.0f)) raised = real_power(z, degree);
        z = either(goes_on, sum_of(raised, c), z);
        orbit.steps += goes_on ? ONE : ZERO;
    }
    orbit.end = z;
    orbit.steps = orbit.steps < LONGEST_ORBIT ? orbit.steps : limit;
    return orbit;
}

// Draws the fringe of the Mandelbrot set, or its inside, whatever the input is.
// A point wanders in the fringe by small steps, and starts afresh when it leaves. If max_points is
// positive, there are only that many starts. A search that fails throws the walker far away.
FULL_VARIATION(mandelbrot) {
    ONLY_IN(jwildfire);
    USES_Z;
    REMEMBERS;
    MAX_TURNS(8192);
    OWN_PATTERN_UNLESS(mandelbrot_max_points, -1);
    Point low, high, trail, drift = point(ZERO, ZERO);
    Real limit = rounded(PARAMETER(mandelbrot_iter, 100));
    low.x = PARAMETER(mandelbrot_xmin, -1.6);
    high.x = PARAMETER(mandelbrot_xmax, 1.6);
    low.y = PARAMETER(mandelbrot_ymin, -1.2);
    high.y = PARAMETER(mandelbrot_ymax, 1.2);
    Mask wants_inside = PARAMETER(mandelbrot_invert, 0) >= 0.5f;
    Real skin = PARAMETER(mandelbrot_skin, 0.012);
    trail.x = PARAMETER(mandelbrot_cx, 0);
    trail.y = PARAMETER(mandelbrot_cy, 0);
    Real starts = rounded(PARAMETER(mandelbrot_max_points, -1));
    Uint seed = hash_mix(to_uint(PARAMETER(mandelbrot_seed, 1234)));
    Real depth = PARAMETER(mandelbrot_rnd_z_range, 0);
    starts = starts > 0.0f ? max_of(starts, 100.0f) : splat(16777216.0f);
    Real stride = 0.5f * (skin + 0.001f), tries = affordable_tries(splat(10.0f), limit);
    Point shown = scaled(1e5f * (random_uniform(random) - 0.5f), point(ONE, ONE));
    for (Real left = tries; any_of(left > 0.0f); left -= 1.0f) {
        Random chosen = random_stream(0u, 0u, seed + to_uint(random_below(starts, random)));
        Point start = random_in_window(low, high, chosen);
        Point nudge = random_within(stride, stride, random);
        Point3 last = state.remembered;
        Point3 c = either(last.x == 0.0f && last.y == 0.0f,
                          lifted(start, depth * random_uniform(chosen)),
                          sum_of(last, lifted(nudge, ZERO)));
        EscapeOrbit orbit =
            escape_orbit(xy_of(c), xy_of(c), splat(2.0f), left > 0.0f ? limit : ZERO, 4.0f);
        Mask is_inside = orbit.steps >= limit;
        Mask is_fringe = !is_inside && orbit.steps >= 0.1f * limit * (1.0f - skin);
        Mask fits = left > 0.0f && ((wants_inside && is_inside) || (!wants_inside && is_fringe));
        drift = either(left > 0.0f, point(trail.x * orbit.end.x, trail.y * orbit.end.y), drift);
        // JWildfire remembers what its last two tries find, but does not show it.
        shown = either(fits && tries - left < 8.0f, xy_of(c), shown);
        c = either(is_fringe && skin != 1.0f, c, point3(ZERO, ZERO, c.z));
        state.remembered = either(left > 0.0f, c, last);
        left = fits ? ZERO : left;
    }
    return lifted(scaled(weight, sum_of(shown, drift)), state.remembered.z);
}

// The settings that fract_julia_wf and fract_mandelbrot_wf share.
struct EscapePlot {
    bool is_julia;
    Point seed; // A Julia set adds this at each step. The Mandelbrot set adds the orbit's start.
    Real degree, limit, tries;
    Point low, high;          // These are the corners of the window in which orbits start.
    Real low_clip, high_clip; // They hide the quickest orbits if above 0, and the slowest if below.
    Real unplotted;           // A Buddhabrot leaves out this many steps of each orbit.
    Real relief, wall_share;  // They give the terraces' height, and the share of points between.
    Point3 offset;
    Mask tints, is_logarithmic, reads_input;
};

FUNCTION EscapeOrbit plotted_orbit(EscapePlot plot, Point start, Real limit, float bound) {
    Point c = start;
    if (plot.is_julia) c = plot.seed;
    return escape_orbit(start, c, plot.degree, limit, bound);
}

// Returns a point of the window, raised and coloured by how long its orbit lasts. As in JWildfire,
// the count runs two steps past the escape.
COSTLY_FUNCTION_OF_STATE Point3 plot_escape_time(EscapePlot plot, Point p, INOUT(Random) random,
                                                 INOUT(StepState) state) {
    Real count = ZERO, left = plot.reads_input ? ONE : affordable_tries(plot.tries, plot.limit);
    Mask seeks = left > 0.0f;
    for (; any_of(seeks && left > 0.0f); left -= 1.0f) {
        p = either(seeks && !plot.reads_input, random_in_window(plot.low, plot.high, random), p);
        Real steps = plotted_orbit(plot, p, seeks ? plot.limit : ZERO, 4.0f).steps;
        count = seeks ? min_of(steps + 2.0f, plot.limit + 1.0f) : count;
        seeks = count <= plot.low_clip ||
                (plot.high_clip < 0.0f && count >= plot.limit + plot.high_clip);
    }
    Real height = count / plot.limit, below = (count - 1.0f) / plot.limit;
    Real color = state.color + height;
    color = clamp_of(color > 1.0f ? color - 1.0f : color, 0.0f, 1.0f);
    state.color = plot.tints && !seeks ? color : state.color;
    state.hidden = seeks;
    if (any_of(plot.is_logarithmic))
        height = 0.434294482f * log_of(1.0f + height), below = 0.434294482f * log_of(1.0f + below);
    Real drop = random_uniform(random);
    height = random_uniform(random) < plot.wall_share ? lerp_of(height, below, drop) : height;
    p = either(plot.reads_input, point(ZERO, ZERO), sum_of(p, xy_of(plot.offset)));
    return scaled(seeks ? ZERO : ONE, lifted(p, plot.relief * height + plot.offset.z));
}

// Returns a random point of an orbit that escapes, which draws a Buddhabrot. An orbit's start and
// length are remembered, and it is kept for as many uses as it has points, on average.
COSTLY_FUNCTION_OF_STATE Point3 plot_escaping_orbit(EscapePlot plot, INOUT(Random) random,
                                                    INOUT(StepState) state) {
    Point start = xy_of(state.remembered);
    Real count = state.remembered.z, left = affordable_tries(splat(250.0f), plot.limit);
    Real skipped = max_of(plot.unplotted, 0.0f);
    Mask seeks = random_uniform(random) * (count - skipped) < 1.0f;
    for (; any_of(seeks && left > 0.0f); left -= 1.0f) {
        start = either(seeks, random_in_window(plot.low, plot.high, random), start);
        Real steps = plotted_orbit(plot, start, seeks ? plot.limit : ZERO, 4.0f).steps;
        count = seeks ? (steps < plot.limit ? steps + 2.0f : ZERO) : count;
        seeks = count <= skipped;
    }
    state.remembered = lifted(start, count);
    state.hidden = seeks;
    Real steps = seeks ? ZERO : count - random_below(count - skipped, random);
    state.color = clamp_of(state.color + steps / nonzero(count), 0.0f, 1.0f);
    Point p = sum_of(plotted_orbit(plot, start, steps, FAR_AWAY).end, xy_of(plot.offset));
    return lifted(scaled(seeks ? ZERO : ONE, p), ZERO);
}

// Draws a Julia set as coloured terraces, or the orbits that escape from it.
FULL_VARIATION(fract_julia_wf) {
    ONLY_IN(jwildfire);
    USES_Z;
    SETS_COLOR;
    REMEMBERS;
    MAX_TURNS(8192);
    EscapePlot plot;
    plot.limit = rounded(PARAMETER(fract_julia_wf_max_iter, 100));
    plot.low.x = PARAMETER(fract_julia_wf_xmin, -1);
    plot.high.x = PARAMETER(fract_julia_wf_xmax, 1);
    plot.low.y = PARAMETER(fract_julia_wf_ymin, -1.2);
    plot.high.y = PARAMETER(fract_julia_wf_ymax, 1.2);
    Mask shows_orbits = PARAMETER(fract_julia_wf_buddhabrot_mode, 0) >= 0.5f;
    plot.degree = rounded(PARAMETER(fract_julia_wf_power, 2));
    plot.is_julia = true;
    plot.seed.x = PARAMETER(fract_julia_wf_xseed, 0.35);
    plot.seed.y = PARAMETER(fract_julia_wf_yseed, 0.09);
    plot.tints = rounded(PARAMETER(fract_julia_wf_direct_color, 1)) != 0.0f;
    plot.relief = 0.1f * PARAMETER(fract_julia_wf_scalez, 1);
    plot.low_clip = rounded(PARAMETER(fract_julia_wf_clip_iter_min, 4));
    plot.high_clip = rounded(PARAMETER(fract_julia_wf_clip_iter_max, -5));
    plot.tries = rounded(PARAMETER(fract_julia_wf_max_clip_iter, 3));
    plot.unplotted = rounded(PARAMETER(fract_julia_wf_buddhabrot_min_iter, 7));
    weight *= PARAMETER(fract_julia_wf_scale, 3.8);
    plot.offset.x = PARAMETER(fract_julia_wf_offsetx, 0);
    plot.offset.y = PARAMETER(fract_julia_wf_offsety, 0);
    plot.offset.z = PARAMETER(fract_julia_wf_offsetz, 0);
    plot.wall_share = PARAMETER(fract_julia_wf_z_fill, 0);
    plot.is_logarithmic = PARAMETER(fract_julia_wf_z_logscale, 0) >= 0.5f;
    plot.reads_input = PARAMETER(fract_julia_wf_color_only, 0) >= 0.5f;
    if (any_of(shows_orbits)) return scaled(weight, plot_escaping_orbit(plot, random, state));
    return scaled(weight, plot_escape_time(plot, point(x, y), random, state));
}

// Draws the Mandelbrot set as coloured terraces, or the Buddhabrot of the orbits that escape.
FULL_VARIATION(fract_mandelbrot_wf) {
    ONLY_IN(jwildfire);
    USES_Z;
    SETS_COLOR;
    REMEMBERS;
    MAX_TURNS(8192);
    EscapePlot plot;
    plot.limit = rounded(PARAMETER(fract_mandelbrot_wf_max_iter, 100));
    plot.low.x = PARAMETER(fract_mandelbrot_wf_xmin, -2.35);
    plot.high.x = PARAMETER(fract_mandelbrot_wf_xmax, 0.75);
    plot.low.y = PARAMETER(fract_mandelbrot_wf_ymin, -1.2);
    plot.high.y = PARAMETER(fract_mandelbrot_wf_ymax, 1.2);
    Mask shows_orbits = PARAMETER(fract_mandelbrot_wf_buddhabrot_mode, 0) >= 0.5f;
    plot.degree = rounded(PARAMETER(fract_mandelbrot_wf_power, 2));
    plot.is_julia = false;
    plot.seed = point(ZERO, ZERO);
    plot.tints = rounded(PARAMETER(fract_mandelbrot_wf_direct_color, 1)) != 0.0f;
    plot.relief = 0.1f * PARAMETER(fract_mandelbrot_wf_scalez, 1);
    plot.low_clip = rounded(PARAMETER(fract_mandelbrot_wf_clip_iter_min, 3));
    plot.high_clip = rounded(PARAMETER(fract_mandelbrot_wf_clip_iter_max, -5));
    plot.tries = rounded(PARAMETER(fract_mandelbrot_wf_max_clip_iter, 3));
    plot.unplotted = rounded(PARAMETER(fract_mandelbrot_wf_buddhabrot_min_iter, 7));
    weight *= PARAMETER(fract_mandelbrot_wf_scale, 4);
    plot.offset.x = PARAMETER(fract_mandelbrot_wf_offsetx, 0.55);
    plot.offset.y = PARAMETER(fract_mandelbrot_wf_offsety, 0);
    plot.offset.z = PARAMETER(fract_mandelbrot_wf_offsetz, 0);
    plot.wall_share = PARAMETER(fract_mandelbrot_wf_z_fill, 0);
    plot.is_logarithmic = PARAMETER(fract_mandelbrot_wf_z_logscale, 0) >= 0.5f;
    plot.reads_input = PARAMETER(fract_mandelbrot_wf_color_only, 0) >= 0.5f;
    if (any_of(shows_orbits)) return scaled(weight, plot_escaping_orbit(plot, random, state));
    return scaled(weight, plot_escape_time(plot, point(x, y), random, state));
}
