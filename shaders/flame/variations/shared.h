// Small functions that several families of variations use.

// Lengths, turns and powers.

FUNCTION Real length_of(Point p) { return norm_of(p.x, p.y); }
FUNCTION Real length_of(Point3 p) { return sqrt(dot_of(p, p)); }
FUNCTION Point conjugate_of(Point p) { return point(p.x, -p.y); }

// These two turn a point from its first axis towards its second.
FUNCTION Point rotated_by(Point p, Real angle) { return complex_mul(p, cos_sin(angle)); }
FUNCTION Point rotated_by_turns(Point p, Real turns) {
    return complex_mul(p, cos_sin_turns(turns));
}

// Scales each axis by a factor of its own.
FUNCTION Point3 stretched_by(Point3 by, Point3 p) {
    return point3(by.x * p.x, by.y * p.y, by.z * p.z);
}

COSTLY_FUNCTION Point3 from_latitude(Real r, Real longitude, Real latitude) {
    Point meridian = from_polar(r, latitude);
    return lifted(from_polar(meridian.x, longitude), meridian.y);
}

// Raises a number's size to a power, and keeps its sign.
FUNCTION Real mirrored_pow(Real value, Real exponent) {
    return negated_if(value < 0.0f, pow_of(abs(value), exponent));
}

// Raises a complex number to a real power.
FUNCTION Point real_power(Point p, Real exponent) {
    return complex_exp(scaled(exponent, complex_log(p)));
}

// Returns one branch of a complex root, with its radius raised to a further power as in julian.
FUNCTION Point root_on_branch(Real x, Real y, Real degree, Real exponent, Real branch) {
    Real angle = (atan2_from_x(x, y) + TAU * branch) / degree;
    return from_polar(root_radius(x, y, degree, exponent), angle);
}

// Wraps a parameter around its range as Fractorium does, which leaves both ends as they are.
FUNCTION Real cycled_between(Real value, float low, float high) {
    Real wrapped = fmod_of(value - (value > high ? splat(low) : splat(high)), splat(high - low));
    return value > high ? low + wrapped : value < low ? high + wrapped : value;
}

// Squares, grids and other outlines.

// Returns half the side of the square around the origin on which a point lies.
FUNCTION Real square_radius(Real x, Real y) { return max_of(abs(x), abs(y)); }

// Returns how far around its square a point is, in half sides from the x axis, from -1 to 7.
FUNCTION Real way_around_square(Real x, Real y) {
    Real slope = (abs(x) > abs(y) ? y : -x) / nonzero(abs(x) > abs(y) ? x : y);
    return slope + (abs(x) > abs(y) ? (x > 0.0f ? ZERO : splat(4.0f))
                                    : (y > 0.0f ? splat(2.0f) : splat(6.0f)));
}

FUNCTION Point square_cell_of(Point p, Real size) {
    return point(floor(p.x / size), floor(p.y / size));
}

FUNCTION Point square_cell_center(Point cell, Real size) {
    return scaled(size, point(cell.x + 0.5f, cell.y + 0.5f));
}

// Returns the sum in Gielis's superformula, of which the radius is a power.
COSTLY_FUNCTION Real superformula_sum(Real angle, Point axes, Point powers) {
    Point unit = cos_sin(0.25f * angle);
    return pow_of(abs(unit.x / axes.x), powers.x) + pow_of(abs(unit.y / axes.y), powers.y);
}

// Returns the factor by which a loonie turns inside out what is nearer than its weight.
FUNCTION Real loonie_factor(Real distance_squared, Real weight) {
    Real excess = squared(weight) / distance_squared - 1.0f;
    return distance_squared > 0.0f && excess > 0.0f ? weight * sqrt(excess) : weight;
}

// Random numbers and points.

FUNCTION Real random_between(Real low, Real high, INOUT(Random) random) {
    return lerp_of(low, high, random_uniform(random));
}

// Returns a uniform number from -1 to 1.
FUNCTION Real random_signed(INOUT(Random) random) { return 2.0f * random_uniform(random) - 1.0f; }

FUNCTION Real randomly_negated(Real value, INOUT(Random) random) {
    return negated_if(random_coin(random), value);
}

// Returns a whole number from 0 to just under `count`. As in JWildfire, a negative count always
// gives the number below itself.
FUNCTION Real random_index(Real count, INOUT(Random) random) {
    return min_of(random_below(count, random), count - 1.0f);
}

// Returns a number from Laplace's distribution, which falls off exponentially on both sides of 0.
COSTLY_FUNCTION_OF_STATE Real random_laplace(INOUT(Random) random) {
    Real size = log_of(1.0f - random_uniform(random));
    return randomly_negated(size, random);
}

// Returns 1 for a point on an outline, or less for the share of points, `filled`, that fill it.
FUNCTION Real random_fill_share(Real filled, INOUT(Random) random) {
    Real draw = random_uniform(random);
    return draw < filled ? draw / min_of(filled, 1.0f) : ONE;
}

// Returns a point of the rectangle between two corners.
FUNCTION Point random_in_window(Point low, Point high, INOUT(Random) random) {
    Real across = random_between(low.x, high.x, random);
    return point(across, random_between(low.y, high.y, random));
}

// Returns a point of a rectangle around the origin.
FUNCTION Point random_within(Real half_width, Real half_height, INOUT(Random) random) {
    Real across = half_width * random_signed(random);
    return point(across, half_height * random_signed(random));
}

// Returns a point of the square of side 1 around the origin.
FUNCTION Point random_in_unit_square(INOUT(Random) random) {
    Real across = random_uniform(random) - 0.5f;
    return point(across, random_uniform(random) - 0.5f);
}

FUNCTION Point3 random_in_unit_cube(INOUT(Random) random) {
    Point face = random_in_unit_square(random);
    return lifted(face, random_uniform(random) - 0.5f);
}

// Returns a point of the unit disc, with the same density everywhere.
FUNCTION Point random_in_even_disc(INOUT(Random) random) {
    Real r = sqrt(random_uniform(random));
    return scaled(r, random_direction(random));
}

// Returns a point of the unit sphere. Its latitude is uniform, so the poles are densest.
FUNCTION Point3 random_on_globe(INOUT(Random) random) {
    Point meridian = random_direction(random);
    return lifted(scaled(meridian.y, random_direction(random)), meridian.x);
}

// The state of a step.

// These two drop what earlier variations have added to x and y.
FUNCTION void clear_plane_sum(INOUT(StepState) state) {
    state.total = point3(ZERO, ZERO, state.total.z);
}

FUNCTION void clear_plane_sum_if(Mask condition, INOUT(StepState) state) {
    state.total = either(condition, point3(ZERO, ZERO, state.total.z), state.total);
}

// Moves a colour along the palette, and wraps it at the far end.
FUNCTION Real shifted_color(Real color, Real shift) { return fmod_of(color + shift, ONE); }
