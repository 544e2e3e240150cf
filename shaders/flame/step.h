// The parts of a flame's chaos game that every target shares. It follows flam3, because flam3's
// artefacts are part of the pictures that people know. A walker starts at random in the square from
// -1 to 1, takes a few warm-up steps, and is then plotted for a fixed number of steps.
//
// The target adds up the variations between `apply_affine` and `apply_post_affine`. For its
// Palette, it supplies palette_size, is_interpolated, load_color and load_next_color.

// A walker's `life` packs three numbers into one word. From the low bits up, they are its
// consecutive retries, the steps that it has left, and its row of the xaos table.
#define MAX_RETRIES 4u
#define ONE_STEP 8u
#define STEPS_MASK 0x3FFF8u
#define ROW_SHIFT 18u

// A point that moves through a flame, with its colour coordinate and its packed counters.
struct FlameWalker {
    Point position;
    Real color;
    Uint life;
};

FUNCTION Point random_in_square(INOUT(Random) random) {
    Real x = 2.0f * random_uniform(random) - 1.0f;
    return point(x, 2.0f * random_uniform(random) - 1.0f);
}

// Returns the number of steps that a life plots, times ONE_STEP, as `life` counts them.
FUNCTION uint plotted_steps(WorkItem item) { return item.life_steps * ONE_STEP; }

FUNCTION FlameWalker spawn_walker(WorkItem item, INOUT(Random) random) {
    FlameWalker walker;
    walker.position = random_in_square(random);
    walker.color = random_uniform(random);
    walker.life = splat(item.warmup_steps * ONE_STEP + plotted_steps(item));
    return walker;
}

FUNCTION Mask is_alive(Uint life) { return (life & STEPS_MASK) != 0u; }

FUNCTION Point apply_affine(Xform xform, Point p) {
    return point(xform.a * p.x + (xform.b * p.y + xform.e),
                 xform.c * p.x + (xform.d * p.y + xform.f));
}

FUNCTION Point apply_post_affine(Xform xform, Point p) {
    return point(xform.post_a * p.x + (xform.post_b * p.y + xform.post_e),
                 xform.post_c * p.x + (xform.post_d * p.y + xform.post_f));
}

FUNCTION Real apply_color(Xform xform, Real color) {
    return xform.color_scale * color + xform.color_offset;
}

// Returns whether a coordinate is beyond 1e10, or NaN. It compares the bits, because a shader
// compiler may assume that there is no NaN.
FUNCTION Mask has_diverged(Point p) {
    return bits_of(abs(p.x)) > 0x501502F9u || bits_of(abs(p.y)) > 0x501502F9u;
}

// Returns a far point where a float can still take its fourth power, in the same direction. A
// double would overflow in the end, so each factor of 2 that is taken off is a chance in 700 to
// turn NaN.
FUNCTION Point held_back(Point p, INOUT(Random) random) {
    p = point(clamp_of(p.x, -FAR_AWAY, FAR_AWAY), clamp_of(p.y, -FAR_AWAY, FAR_AWAY));
    Real excess = 1e-9f * max_of(abs(p.x), abs(p.y));
    Mask overflows = 700.0f * random_uniform(random) < log2(excess);
    return scaled(overflows ? not_a_number() : 1.0f / excess, p);
}

// Puts a walker that has diverged at a random place, and returns whether it did so.
//
// The other programs do that only to NaN, so there a far walker may come back by itself. JWildfire
// looks only every 1,000 steps, and loses the samples in between.
FUNCTION Mask respawn_if_diverged(Xform xform, INOUT(Point) p, INOUT(Random) random) {
    Mask diverged = has_diverged(p);
    if (!SELDOM(any_of(diverged))) return diverged;
    if (DIALECT_OF(xform) != 0u) {
        Mask is_nan = bits_of(abs(p.x)) > 0x7F800000u || bits_of(abs(p.y)) > 0x7F800000u;
        p = either(diverged && !is_nan, held_back(p, random), p);
        diverged = is_nan;
        if (IN_DIALECT(jwildfire)) diverged = random_uniform(random) < 0.002f && is_nan;
    }
    p = either(diverged, random_in_square(random), p);
    return diverged;
}

// Ages a walker by a step, and returns whether to plot it. A step that diverges does not count,
// unless MAX_RETRIES steps in a row diverged before it.
FUNCTION Mask count_step(uint plotted, Xform xform, Mask diverged, INOUT(Uint) life) {
    Mask counts = !diverged || (life & (ONE_STEP - 1u)) == MAX_RETRIES;
    Uint steps = life & STEPS_MASK;
    life = counts ? steps + ((xform.xaos_row << ROW_SHIFT) - ONE_STEP) : life + 1u;
    return counts && steps <= plotted;
}

// Completes a step whose variations added up to `total`, and returns whether to plot it.
FUNCTION Mask finish_step(uint plotted, Xform xform, Point total, INOUT(FlameWalker) walker,
                          INOUT(Random) random) {
    Point moved = apply_post_affine(xform, total);
    Mask diverged = respawn_if_diverged(xform, moved, random);
    walker.position = moved;
    walker.color = apply_color(xform, walker.color);
    return count_step(plotted, xform, diverged, walker.life);
}

// Returns the walker as it is plotted: the final xform does not affect the walk itself. That
// xform's visibility is the probability that it is applied.
FUNCTION FlameWalker apply_final_xform(Xform final_xform, Point total, FlameWalker walker,
                                       INOUT(Random) random) {
    Point moved = apply_post_affine(final_xform, total);
    if (DIALECT_OF(final_xform) == 0u) respawn_if_diverged(final_xform, moved, random);
    Mask applies = random_uniform(random) < final_xform.visibility;
    walker.position =
        point(applies ? moved.x : walker.position.x, applies ? moved.y : walker.position.y);
    walker.color = applies ? apply_color(final_xform, walker.color) : walker.color;
    return walker;
}

// Moves a sample by about a cell. JWildfire does so to a share of them, as antialiasing. That
// brightens thin lines, as it comes before the logarithm.
FUNCTION Point jittered(WorkItem item, Xform xform, Point p, INOUT(Random) random) {
    Real cells_per_unit = sqrt(abs(splat(item.a * item.d - item.b * item.c)));
    Real spread = sqrt(max_of(-log_of(1.0f - random_uniform(random)), 0.0f));
    Real reach = (exp_of(xform.jitter_radius * spread) - 1.0f) / cells_per_unit;
    return sum_of(p, scaled(cells_per_unit > 0.0f ? reach : ZERO, random_direction(random)));
}

// The amounts that one sample adds to a sheet: red, blue, green and hits, in 16 bits each.
struct PackedHit {
    Uint low, high;
};

// Interpolates one channel between two colours, and weights it by the xform's visibility.
FUNCTION Uint hit_level(Xform xform, Uint color, Uint next, uint shift, Real blend) {
    Real level = to_real((color >> shift) & 255u);
    level += blend * (to_real((next >> shift) & 255u) - level);
    return to_uint(xform.visibility * level); // flam3 adds whole levels too.
}

// Converts a colour coordinate from 0 to 1 into a fractional palette index.
FUNCTION Real palette_position(Palette palette, Real coordinate) {
    float count = float(palette_size(palette));
    return min_of(max_of(coordinate * count, 0.0f), count - 1.0f);
}

FUNCTION bool is_opaque_unblended(Palette palette, Xform xform) {
    return !is_interpolated(palette) && xform.visibility == 1.0f;
}

FUNCTION PackedHit opaque_hit(Uint color) {
    PackedHit hit;
    hit.low = color & 0xFF00FFu;
    hit.high = ((color >> 8u) & 0xFFu) | 0xFF0000u;
    return hit;
}

FUNCTION PackedHit hit_of(Palette palette, Xform xform, Real coordinate) {
    Real position = palette_position(palette, coordinate);
    Uint index = to_uint(position), color = load_color(palette, index);
    if (is_opaque_unblended(palette, xform)) return opaque_hit(color);

    PackedHit hit;
    Uint next = is_interpolated(palette) ? load_next_color(palette, index) : color;
    Real blend = position - to_real(index);
    hit.low = hit_level(xform, color, next, 0u, blend);
    hit.low |= hit_level(xform, color, next, 16u, blend) << 16u;
    hit.high = hit_level(xform, color, next, 8u, blend) | uint(xform.visibility * 255.0f) << 16u;
    return hit;
}
