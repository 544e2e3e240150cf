// Variations that cut the plane into tiles or strips, and shrink, shift or repeat them.

// Shrinks each unit square, and draws a border of adjustable width around it.
VARIATION(boarders2) {
    DEFAULT_IN(jwildfire, boarders2_c, 0.4);
    DEFAULT_IN(jwildfire, boarders2_left, 0.65);
    DEFAULT_IN(jwildfire, boarders2_right, 0.35);
    Real zoom = abs(PARAMETER(boarders2_c, 0.5));
    Real gap = zoom * abs(PARAMETER(boarders2_left, 0.5));
    Real border_chance = zoom + zoom * abs(PARAMETER(boarders2_right, 0.5));
    Real u = x - round_even(x), v = y - round_even(y);
    Real push = random_uniform(random) < border_chance ? gap / square_radius(u, v) : ZERO;
    Real shift = zoom - 1.0f + push;
    return scaled(weight, point(x + shift * u, y + shift * v));
}

// Adds a bubble to a grid of bordered squares, whose borders can be pulled apart.
VARIATION(SplitBrdr) {
    NAME_IN(jwildfire, splitbrdr, SplitBrdr);
    ALIAS(splitb_x, SplitBrdr_x);
    ALIAS(splitb_y, SplitBrdr_y);
    ALIAS(splitb_px, SplitBrdr_px);
    ALIAS(splitb_py, SplitBrdr_py);
    Real odd_gap = PARAMETER(SplitBrdr_x, 0.25);
    Real gap = PARAMETER(SplitBrdr_y, 0.25);
    Real linear_x = PARAMETER(SplitBrdr_px, 0);
    Real linear_y = PARAMETER(SplitBrdr_py, 0);
    Real u = x - round_even(x), v = y - round_even(y);
    Real push = random_uniform(random) < 0.75f ? 1.0f / nonzero(square_radius(u, v)) : ZERO;
    Point shift = point(u * (push * (u >= v ? odd_gap : gap) - 0.5f), v * (push * gap - 0.5f));
    Real zoom = weight + weight / (1.0f + 0.25f * norm_squared(x, y));
    return sum_of(point((zoom + linear_x) * x, (zoom + linear_y) * y), scaled(weight, shift));
}

FUNCTION Mask is_on_odd_square(Real x, Real y, Real size) {
    return is_odd_number(round_even(x / nonzero(size)) + round_even(y / nonzero(size)));
}

// Returns opposite shifts for the two colours of a chessboard, one smeared in x and one in y.
FUNCTION Point chessboard_shift(Mask is_black, Real across, Real down, Real smear) {
    return either(is_black, point(smear - across, -down), point(across, down + smear));
}

// Shifts the black and the white squares of a chessboard in opposite directions.
// JWildfire swaps the two colours, and at a size of 0 mixes them like a fine dust.
VARIATION(checks) {
    DEFAULT_IN(jwildfire, checks_x, 3);
    DEFAULT_IN(jwildfire, checks_y, 3);
    DEFAULT_IN(jwildfire, checks_size, 1);
    DEFAULT_IN(jwildfire, checks_rnd, 0.5);
    CARRIES_Z(fractorium);
    Real across = PARAMETER(checks_x, 0.5);
    Real down = PARAMETER(checks_y, 0.5);
    Real size = PARAMETER(checks_size, 0.5);
    Real smear = PARAMETER(checks_rnd, 0);
    Mask is_black = is_on_odd_square(x, y, size);
    if (IN_DIALECT(jwildfire)) is_black = any_of(size == 0.0f) ? random_coin(random) : !is_black;
    Point shift = chessboard_shift(is_black, across, down, smear * random_uniform(random));
    return scaled(weight, sum_of(point(x, y), shift));
}

// Turns the plane inside out with ripples, and shifts the squares of a chessboard apart.
VARIATION(sschecks) {
    ONLY_IN(fractorium);
    Real across = PARAMETER(sschecks_x, 0.5);
    Real down = PARAMETER(sschecks_y, 0.5);
    Real size = PARAMETER(sschecks_size, 0.5);
    Real smear = PARAMETER(sschecks_rnd, 0);
    Mask is_black = is_on_odd_square(x, y, size);
    Point shift = chessboard_shift(is_black, across, down, smear * random_uniform(random));
    Point ripple = scaled(weight / nonzero(norm_squared(x, y)), point(sin_of(x), sin_of(y)));
    return scaled(weight, sum_of(ripple, shift));
}

// Returns the step that takes a cell onwards in a square spiral around the origin.
FUNCTION Point square_spiral_step(Real column, Real row, Real across, Real down) {
    Mask goes_right = row <= -abs(column), goes_left = row >= column && row > -column;
    return either(goes_right || goes_left, point(negated_if(goes_left, across), ZERO),
                  point(ZERO, negated_if(column <= 0.0f, down)));
}

// Moves each unit square one step along a square spiral around the origin.
VARIATION(gridout) {
    Point onwards = square_spiral_step(round_even(x), round_even(y), ONE, ONE);
    return scaled(weight, sum_of(point(x, y), onwards));
}

// Moves each unit square along a rectangular spiral, by steps of adjustable length.
VARIATION(gridout2) {
    ONLY_IN(jwildfire);
    Real across = PARAMETER(gridout2_a, 1);
    Real down = PARAMETER(gridout2_b, 1);
    Real column = round_even(x) * PARAMETER(gridout2_c, 1);
    Real row = round_even(y) * PARAMETER(gridout2_d, 1);
    return scaled(weight, sum_of(point(x, y), square_spiral_step(column, row, across, down)));
}

// Shrinks each strip about its middle. With a period of 0, the whole axis is one strip.
FUNCTION Real shred_axis(Real value, Real period, Real width) {
    Real middle = trunc(value / nonzero(period)) + negated_if(value < 0.0f, splat(0.5f));
    return lerp_of(period * middle, value, clamp_of(width, -1.0f, 1.0f));
}

// Cuts the plane into rectangles, and shrinks each to leave gaps between them.
// In JWildfire it replaces the sum of the variations before it.
FULL_VARIATION(shredlin) {
    CARRIES_Z(fractorium);
    Real x_period = PARAMETER(shredlin_xdistance, 1);
    Real x_width = PARAMETER(shredlin_xwidth, 0.5);
    Real y_period = PARAMETER(shredlin_ydistance, 1);
    Real y_width = PARAMETER(shredlin_ywidth, 0.5);
    if (IN_DIALECT(jwildfire)) clear_plane_sum(state);
    Point p = point(shred_axis(x, x_period, x_width), shred_axis(y, y_period, y_width));
    return lifted(scaled(weight, p), carried_z);
}

// Cuts the plane into wedges, and narrows each to leave gaps between them.
VARIATION(shredrad) {
    CARRIES_Z(fractorium);
    Real count = nonzero(PARAMETER(shredrad_n, 4));
    Real width = clamp_of(PARAMETER(shredrad_width, 0.5), -1.0f, 1.0f);
    Real wedges = count * (atan2_from_x(x, y) / TAU + 1.5f), middle = trunc(wedges + 0.5f);
    return scaled(-weight * norm_of(x, y), cos_sin_turns(lerp_of(middle, wedges, width) / count));
}

FUNCTION Real wrap_into_strip(Real value, Real limit) {
    Real rest = fmod_of(value + limit, 2.0f * limit);
    return rest - negated_if(rest < 0.0f, limit);
}

// Wraps the whole plane into one vertical strip.
VARIATION(modulusx) {
    ONLY_IN(fractorium);
    Real limit = PARAMETER(modulusx_x, 1);
    Real shift = PARAMETER(modulusx_shift, 0);
    return scaled(weight, point(wrap_into_strip(x + shift, limit), y));
}

// Wraps the whole plane into one horizontal strip.
VARIATION(modulusy) {
    ONLY_IN(fractorium);
    Real limit = PARAMETER(modulusy_y, 1);
    Real shift = PARAMETER(modulusy_shift, 0);
    return scaled(weight, point(x, wrap_into_strip(y + shift, limit)));
}

// Cuts the plane into horizontal strips, and lays them over the middle one, each shifted sideways.
VARIATION(stripfit) {
    ONLY_IN(jwildfire);
    Real shift = PARAMETER(stripfit_dx, 1);
    Real wrapped = wrap_axis(y, ONE);
    return point(weight * x - 0.5f * shift * (y - wrapped), weight * wrapped);
}

// Blends the edge of each vertical strip into its inner neighbour, to hide the seams of a tiling.
VARIATION(tile_hlp) {
    Real width = nonzero(PARAMETER(tile_hlp_width, 1));
    Real strips = x / width, stay_chance = 0.5f + 0.5f * cos_of(PI * fraction_of(abs(strips)));
    Real shift = random_uniform(random) > stay_chance ? negated_if(strips > 0.0f, width) : ZERO;
    return scaled(weight, point(x + shift, y));
}

// Repeats the plane to the left and right at unit steps, in copies that fade with distance.
VARIATION(tile_log) {
    CARRIES_Z(jwildfire);
    Real spread = PARAMETER(tile_log_spread, 1);
    return scaled(weight, point(x + rounded(spread * random_laplace(random)), y));
}

// Repeats space along all three axes, in copies that fade with distance.
LIFTING_VARIATION(log_tile2) {
    ONLY_IN(jwildfire);
    USES_Z;
    Real x_step = PARAMETER(log_tile2_spreadx, 2);
    Real y_step = PARAMETER(log_tile2_spready, 2);
    Real z_step = PARAMETER(log_tile2_spreadz, 0);
    x += x_step * rounded(random_laplace(random));
    y += y_step * rounded(random_laplace(random));
    z += z_step * rounded(random_laplace(random));
    return scaled(weight, point3(x, y, z));
}

// Makes two copies side by side or one above the other, and can mirror both.
// It replaces the sum of the variations before it.
FULL_VARIATION(tile_reverse) {
    ONLY_IN(jwildfire);
    Real space = PARAMETER(tile_reverse_space, 1);
    Real reversal = PARAMETER(tile_reverse_reversal, 1);
    Real vertical = rounded(PARAMETER(tile_reverse_vertical, 0));
    Real zoom = negated_if(reversal == 1.0f, weight);
    Real shift = randomly_negated(space, random);
    clear_plane_sum(state);
    return either(vertical == 1.0f, point3(weight * x, zoom * y + shift, carried_z),
                  point3(zoom * x + shift, weight * y, carried_z));
}

// Splits space along the three planes of the axes, and moves the eight parts apart.
LIFTING_VARIATION(splits3D) {
    DEFAULT_IN(jwildfire, splits3D_x, 0.1);
    DEFAULT_IN(jwildfire, splits3D_y, 0.3);
    DEFAULT_IN(jwildfire, splits3D_z, 0.2);
    USES_Z;
    x += negated_if(x < 0.0f, PARAMETER(splits3D_x, 0));
    y += negated_if(y < 0.0f, PARAMETER(splits3D_y, 0));
    z += negated_if(z < 0.0f, PARAMETER(splits3D_z, 0));
    return scaled(weight, point3(x, y, z));
}

// Shrinks a point of a triangle towards the nearest corner, or else moves it into a border that
// runs across the triangle. The point is given by its distances from the three sides, and the first
// two of its new distances are returned. `span` is twice the triangle's area.
FUNCTION Point border_in_triangle(Point3 from, Point3 sides, Real span, Real width,
                                  Mask in_border) {
    Real least = min_of(from.x, min_of(from.y, from.z));
    Real most = max_of(from.x, max_of(from.y, from.z));
    Real middle = from.x + from.y + from.z - least - most;
    Real near_side = from.x == least ? sides.x : from.y == least ? sides.y : sides.z;
    Real far_side = from.z == most ? sides.z : from.y == most ? sides.y : sides.x;
    Real other_sides = sides.x + sides.y + sides.z - near_side, slope = least / nonzero(middle);
    Point edge = scaled(span / 3.0f, point(slope / near_side, (3.0f - slope) / other_sides));
    Point border = point(lerp_of(least, edge.x, width), lerp_of(middle, edge.y, width));
    Point to = either(in_border, border, scaled(width, point(least, middle)));
    Real rest = (span - near_side * to.x - (other_sides - far_side) * to.y) / far_side;
    return point(from.x == least ? to.x : from.x == most ? rest : to.y,
                 from.y == least ? to.x : from.y == most ? rest : to.y);
}

// Draws borders around the corners of a grid of triangles, then takes a random complex root.
// The weight counts twice.
VARIATION(xtrb) {
    Real degree = rounded(PARAMETER(xtrb_power, 2));
    Real inradius = PARAMETER(xtrb_radius, 1);
    Real width = PARAMETER(xtrb_width, 0.5);
    Real exponent = PARAMETER(xtrb_dist, 1);
    Real beta = 0.047f + PARAMETER(xtrb_a, 1);
    Real gamma = 0.047f + PARAMETER(xtrb_b, 1);
    degree = degree == 0.0f ? ONE : degree;
    Point3 tangents = point3(tan_of(0.5f * (PI - beta - gamma)), tan_of(0.5f * beta),
                             tan_of(0.5f * gamma));
    Real total = tangents.x + tangents.y + tangents.z, span = 2.0f * inradius * total;
    Point3 sides = difference_of(point3(total, total, total), tangents);
    // Two triangles make a parallelogram. Points in the second are measured from its far corner.
    Point slant = cos_sin(gamma), heights = point(span / sides.x, span / sides.y);
    Point p = point(y + inradius, x * slant.y - y * slant.x + inradius);
    Point inside = point(modulo_of(p.x, heights.x), modulo_of(p.y, heights.y));
    Real third = (span - dot_of(xy_of(sides), inside)) / sides.z;
    Point3 from = either(third > 0.0f, lifted(inside, third),
                         lifted(difference_of(heights, inside), -third));
    Mask in_border = random_uniform(random) < 1.0f - width * width;
    Point to = border_in_triangle(from, sides, span, width, in_border);
    Point move = scaled(negated_if(third <= 0.0f, ONE), difference_of(to, xy_of(from)));
    x += (move.y + move.x * slant.x) / slant.y;
    y += move.x;
    Real branch = random_below(abs(degree), random);
    return scaled(weight * weight, root_on_branch(x, y, degree, exponent, branch));
}
