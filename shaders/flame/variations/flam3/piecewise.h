// Variations that cut the plane into parts, and move each on its own.

// Stretches negative x to twice its size, and squeezes negative y to half.
VARIATION(bent) { return scaled(weight, point(x < 0.0f ? 2.0f * x : x, y < 0.0f ? 0.5f * y : y)); }

// Scales negative x and negative y by adjustable factors.
VARIATION(bent2) {
    Real left = PARAMETER(bent2_x, 1);
    Real above = PARAMETER(bent2_y, 1);
    return scaled(weight, point(x < 0.0f ? left * x : x, y < 0.0f ? above * y : y));
}

// Cuts the plane into strips both ways, and mirrors every other strip across an axis.
VARIATION(split) {
    DEFAULT_IN(fractorium, split_xsize, 0.5);
    DEFAULT_IN(fractorium, split_ysize, 0.5);
    DEFAULT_IN(jwildfire, split_xsize, 0.4);
    DEFAULT_IN(jwildfire, split_ysize, 0.6);
    Real rate_x = PARAMETER(split_xsize, 0);
    Real rate_y = PARAMETER(split_ysize, 0);
    Mask flips_x = cos_of(PI * rate_y * y) < 0.0f, flips_y = cos_of(PI * rate_x * x) < 0.0f;
    return scaled(weight, point(negated_if(flips_x, x), negated_if(flips_y, y)));
}

// Cuts the plane along both axes, and moves the four quarters apart.
// JWildfire also slides each half along its cut.
VARIATION(splits) {
    CARRIES_Z(fractorium);
    DEFAULT_IN(jwildfire, splits_x, 0.4);
    DEFAULT_IN(jwildfire, splits_y, 0.6);
    Real gap_x = PARAMETER(splits_x, 0);
    Real gap_y = PARAMETER(splits_y, 0);
    Real left = ADDED_PARAMETER(splits_lshear, 0);
    Real right = ADDED_PARAMETER(splits_rshear, 0);
    Real below = ADDED_PARAMETER(splits_ushear, 0);
    Real above = ADDED_PARAMETER(splits_dshear, 0);
    Point moved = point(x + negated_if(x < 0.0f, gap_x), y + negated_if(y < 0.0f, gap_y));
    if (IN_DIALECT(jwildfire))
        moved = sum_of(moved, point(y < 0.0f ? -above : below, x < 0.0f ? -left : right));
    return scaled(weight, moved);
}

FUNCTION Real separate_axis(Real value, Real gap, Real pull) {
    return negated_if(value <= 0.0f, norm_of(value, gap)) - pull * value;
}

// Pushes points away from both axes, most strongly nearby, which opens a cross-shaped gap.
VARIATION(separation) {
    CARRIES_Z(fractorium);
    DEFAULT_IN(fractorium, separation_x, 1);
    DEFAULT_IN(fractorium, separation_y, 1);
    DEFAULT_IN(jwildfire, separation_x, 0.5);
    DEFAULT_IN(jwildfire, separation_xinside, 0.05);
    DEFAULT_IN(jwildfire, separation_y, 0.25);
    DEFAULT_IN(jwildfire, separation_yinside, 0.025);
    Real gap_x = PARAMETER(separation_x, 0);
    Real gap_y = PARAMETER(separation_y, 0);
    Real pull_x = PARAMETER(separation_xinside, 0);
    Real pull_y = PARAMETER(separation_yinside, 0);
    return scaled(weight, point(separate_axis(x, gap_x, pull_x), separate_axis(y, gap_y, pull_y)));
}

FUNCTION Real mirror_in_strip(Real value, Real width) {
    return width == 0.0f ? value : width * (2.0f * floor(value / width) + 1.0f) - value;
}

// Cuts the plane into a grid of rectangles, and turns each by half a turn in its place.
VARIATION(rectangles) {
    CARRIES_Z(fractorium);
    DEFAULT_IN(jwildfire, rectangles_x, 0.3);
    DEFAULT_IN(jwildfire, rectangles_y, 0.2);
    Real width = PARAMETER(rectangles_x, 1);
    Real height = PARAMETER(rectangles_y, 1);
    return scaled(weight, point(mirror_in_strip(x, width), mirror_in_strip(y, height)));
}

FUNCTION Real wrap_axis(Real value, Real limit) {
    Mask is_above = value > limit;
    Real folded = fmod_of(limit + negated_if(!is_above, value), 2.0f * limit) - limit;
    return abs(value) > limit ? negated_if(!is_above, folded) : value;
}

// Wraps the whole plane into one rectangle around the origin.
VARIATION(modulus) {
    DEFAULT_IN(fractorium, modulus_x, 1);
    DEFAULT_IN(fractorium, modulus_y, 1);
    DEFAULT_IN(jwildfire, modulus_x, 0.2);
    DEFAULT_IN(jwildfire, modulus_y, 0.5);
    Real limit_x = PARAMETER(modulus_x, 0);
    Real limit_y = PARAMETER(modulus_y, 0);
    return scaled(weight, point(wrap_axis(x, limit_x), wrap_axis(y, limit_y)));
}

// Cuts the plane into upright stripes, then narrows and bows each one.
VARIATION(stripes) {
    DEFAULT_IN(fractorium, stripes_space, 0.5);
    DEFAULT_IN(jwildfire, stripes_space, 0.2);
    DEFAULT_IN(jwildfire, stripes_warp, 0.6);
    Real space = PARAMETER(stripes_space, 0);
    Real bow = PARAMETER(stripes_warp, 0);
    if (IN_DIALECT(fractorium) && !IN_DIALECT(apophysis)) space = clamp_of(space, 0.5f, 5.0f);
    Real aside = x - floor(x + 0.5f);
    return scaled(weight, point(x - space * aside, y + bow * aside * aside));
}

// Cells 0, 1, 2 go to 0, 2, 4, and cells -1, -2 go between them, to 1, 3.
FUNCTION Real interleave_cells(Real value, Real size) {
    Real index = floor(value / size);
    return value + size * (index < 0.0f ? -3.0f * index - 1.0f : index);
}

// Cuts the plane into square cells, and interleaves the cells of the four quarters into one.
VARIATION(cell) {
    DEFAULT_IN(jwildfire, cell_size, 0.6);
    Real size = PARAMETER(cell_size, 1);
    if ((IN_DIALECT(fractorium) || IN_DIALECT(jwildfire)) && any_of(size == 0.0f))
        return scaled(weight, point(x, -y));
    return scaled(weight, point(interleave_cells(x, size), -interleave_cells(y, size)));
}

// Shrinks each unit square by half, and draws a border around it.
// Three times in four, a point is pushed out into the border.
VARIATION(boarders) {
    Real u = x - round_even(x), v = y - round_even(y);
    Real push = 0.25f / (abs(u) >= abs(v) ? abs(u) : abs(v));
    Real shift = random_uniform(random) < 0.75f ? push - 0.5f : splat(-0.5f);
    return scaled(weight, point(x + shift * u, y + shift * v));
}
