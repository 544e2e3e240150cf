// Motions of the hyperbolic plane and space, in Poincare's disc and ball, and other Mobius maps.

// Moves the unit disc within itself, so that its centre goes to `to`.
FUNCTION Point shifted_in_disc(Point p, Point to) {
    Point divisor = complex_mul(p, conjugate_of(to));
    return complex_div(sum_of(p, to), point(1.0f + divisor.x, divisor.y));
}

// Moves the unit ball within itself, so that its centre goes to `to`. `square` is that of `p`.
FUNCTION Point3 shifted_in_ball(Point3 p, Real square, Point3 to) {
    Real common_part = 1.0f + 2.0f * dot_of(p, to), reach = dot_of(to, to);
    return scaled(1.0f / nonzero(common_part + reach * square),
                  sum_of(scaled(common_part + square, to), scaled(1.0f - reach, p)));
}

// Returns how far the central tile is from its neighbours, where `meeting` polygons meet at each
// corner. For a tiling of the flat plane that is 0, and for one of the sphere both programs take 1.
COSTLY_FUNCTION Real hypertile_step(Real sides, Real meeting) {
    Real corner = cos_sin_turns(1.0f / nonzero(meeting)).x;
    Real excess = cos_sin_turns(1.0f / nonzero(sides)).x + corner;
    return excess > 1e-6f ? sqrt(excess / (1.0f + corner)) : excess < -1e-6f ? ONE : ZERO;
}

FUNCTION Real hypertile_count(Real value) { return max_of(rounded(value), 3.0f); }

// Returns the count that the flat hypertiles use. Fractorium takes any, and at 0 divides a turn by
// its epsilon, which comes to the same angle as the count below.
FUNCTION Real flat_hypertile_count(Real value, bool is_whole) {
    if (is_whole) return hypertile_count(value);
    return value == 0.0f ? splat(-5.696122f) : value;
}

// Returns the direction of a random side. It goes round the polygon many times, as Fractorium does,
// so that 3.5 sides give 7 directions.
FUNCTION Point random_hypertile_side(Real sides, INOUT(Random) random) {
    Real side = random_below(splat(32767.0f), random);
    return cos_sin_turns(modulo_of(side, sides) / sides);
}

// Steps across side n of a tiling of the hyperbolic disc, in which q polygons of p sides meet.
VARIATION(hypertile) {
    DEFAULT_IN(jwildfire, hypertile_n, 1);
    Real sides = flat_hypertile_count(PARAMETER(hypertile_p, 3), IN_DIALECT(jwildfire));
    Real meeting = flat_hypertile_count(PARAMETER(hypertile_q, 7), IN_DIALECT(jwildfire));
    Real side = PARAMETER(hypertile_n, 0);
    if (IN_DIALECT(jwildfire)) side = max_of(rounded(side), 0.0f);
    Point to = scaled(hypertile_step(sides, meeting), cos_sin_turns(-side / sides));
    return scaled(weight, shifted_in_disc(point(x, y), to));
}

// Steps across a random side of a tiling of the hyperbolic disc, as in Escher's Circle Limit.
VARIATION(hypertile1) {
    Real sides = flat_hypertile_count(PARAMETER(hypertile1_p, 3), IN_DIALECT(jwildfire));
    Real meeting = flat_hypertile_count(PARAMETER(hypertile1_q, 7), IN_DIALECT(jwildfire));
    Point to = scaled(hypertile_step(sides, meeting), random_hypertile_side(sides, random));
    return scaled(weight, shifted_in_disc(point(x, y), to));
}

// Steps across one side of a tiling of the hyperbolic disc, then turns to a random side.
VARIATION(hypertile2) {
    Real sides = flat_hypertile_count(PARAMETER(hypertile2_p, 3), IN_DIALECT(jwildfire));
    Real meeting = flat_hypertile_count(PARAMETER(hypertile2_q, 7), IN_DIALECT(jwildfire));
    Point moved = shifted_in_disc(point(x, y), point(hypertile_step(sides, meeting), ZERO));
    return scaled(weight, complex_mul(moved, random_hypertile_side(sides, random)));
}

// Steps across side n of a hyperbolic tiling, as hypertile does, and takes the space above along.
// Fractorium does not square z in the distance from the centre.
FULL_VARIATION(hypertile3D) {
    Real sides = hypertile_count(PARAMETER(hypertile3D_p, 3));
    Real meeting = hypertile_count(PARAMETER(hypertile3D_q, 7));
    Real side = rounded(PARAMETER(hypertile3D_n, 0));
    if (IN_DIALECT(jwildfire)) side = max_of(side, 0.0f);
    Point to = scaled(hypertile_step(sides, meeting), cos_sin_turns(-side / sides));
    Real square = norm_squared(x, y) + (IN_DIALECT(jwildfire) ? z * z : z);
    return scaled(weight, shifted_in_ball(point3(x, y, z), square, lifted(to, ZERO)));
}

// Steps across a random side of a hyperbolic tiling, and takes the space above along.
FULL_VARIATION(hypertile3D1) {
    Real sides = hypertile_count(PARAMETER(hypertile3D1_p, 3));
    Real meeting = hypertile_count(PARAMETER(hypertile3D1_q, 7));
    Point to = scaled(hypertile_step(sides, meeting), random_hypertile_side(sides, random));
    Point3 p = point3(x, y, z);
    return scaled(weight, shifted_in_ball(p, dot_of(p, p), lifted(to, ZERO)));
}

// Steps across one side of a hyperbolic tiling with the space above, then turns to a random side.
FULL_VARIATION(hypertile3D2) {
    Real sides = hypertile_count(PARAMETER(hypertile3D2_p, 3));
    Real meeting = hypertile_count(PARAMETER(hypertile3D2_q, 7));
    Point3 p = point3(x, y, z);
    p = shifted_in_ball(p, dot_of(p, p), point3(hypertile_step(sides, meeting), ZERO, ZERO));
    return scaled(weight, lifted(complex_mul(xy_of(p), random_hypertile_side(sides, random)), p.z));
}

// Returns z / (1 + shift z), which keeps the origin in place.
FUNCTION Point hypershift_bend(Point p, Real shift) {
    return complex_div(p, point(1.0f + shift * p.x, shift * p.y));
}

// Shifts the hyperbolic disc along x, which crowds the picture against one side of the circle.
// The weight scales it about the shifted centre. In Fractorium it replaces the sum so far.
FULL_VARIATION(hypershift) {
    DEFAULT_IN(jwildfire, hypershift_shift, 2);
    Real shift = PARAMETER(hypershift_shift, 0.01);
    Real stretch = PARAMETER(hypershift_stretch, 1);
    Point bent = scaled(weight * (1.0f - shift * shift), hypershift_bend(point(x, y), shift));
    if (!IN_DIALECT(jwildfire)) state.total = point3(ZERO, ZERO, ZERO);
    return point3(bent.x + shift, stretch * bent.y, carried_z);
}

// Shrinks the unit disc to fit a tile of a hyperbolic tiling, and puts it at a random corner.
// It replaces the sum so far.
FULL_VARIATION(hypershift2) {
    Real sides = PARAMETER(hypershift2_p, 3);
    Real meeting = PARAMETER(hypershift2_q, 7);
    sides = IN_DIALECT(jwildfire) ? rounded(sides) : max_of(sides, 2.0f);
    meeting = IN_DIALECT(jwildfire) ? rounded(meeting) : max_of(meeting, 2.0f);
    // These are two angles of the right triangle that generates the tiling.
    Point central = cos_sin_turns(0.5f / sides), corner = cos_sin_turns(0.5f / meeting);
    Real shift = sqrt(complex_mul(central, corner).x / dot_of(central, corner));
    Real inradius = sqrt((central.x - corner.y) / (central.x + corner.y));
    inradius = negated_if(corner.y < 0.0f, inradius);
    Point bent = hypershift_bend(scaled(inradius, point(x, y)), shift);
    Real scale = weight * (1.0f - shift * shift);
    Point turn = cos_sin_turns((random_below(sides, random) + 0.5f) / sides);
    state.total = point3(ZERO, ZERO, ZERO);
    return lifted(complex_mul(point(scale * bent.x + shift, scale * bent.y), turn),
                  scale * dot_of(bent, bent) * z);
}

// Reflects a point in a hyperbolic line: a circle that meets the unit circle at right angles.
FUNCTION Point mirrored_in_geodesic(Point p, Real radius, Real direction) {
    Point centre = from_polar(norm_of(radius, ONE), direction), offset = difference_of(p, centre);
    return sum_of(centre, scaled(squared(radius) / nonzero(dot_of(offset, offset)), offset));
}

// Reflects the hyperbolic disc in two circles, one after the other, whatever the weight.
VARIATION(poincare) {
    ONLY_IN(fractorium);
    Real first_radius = PARAMETER(poincare_c1r, 1);
    Real first_direction = PARAMETER(poincare_c1a, -1);
    Real second_radius = PARAMETER(poincare_c2r, 1);
    Real second_direction = PARAMETER(poincare_c2a, 1);
    Point once = mirrored_in_geodesic(point(x, y), first_radius, first_direction);
    return mirrored_in_geodesic(once, second_radius, second_direction);
}

// Steps to a neighbouring tile of the hyperbolic disc, or stays put if p and q do not tile it.
VARIATION(poincare2) {
    ONLY_IN(fractorium);
    ALIAS(poincare_p, poincare2_p);
    ALIAS(poincare_q, poincare2_q);
    Real sides = PARAMETER(poincare2_p, 3);
    Real meeting = PARAMETER(poincare2_q, 7);
    Real reach = 1.0f / sides + 1.0f / meeting < 0.5f ? hypertile_step(sides, meeting) : ZERO;
    Point to = scaled(-reach, cos_sin_turns(1.0f / nonzero(sides)));
    return scaled(weight, shifted_in_disc(point(x, y), to));
}

// Shifts the hyperbolic ball by r, in a direction that a and b give in quarter turns.
FULL_VARIATION(poincare3D) {
    USES_Z;
    Real reach = PARAMETER(poincare3D_r, 0);
    Point bearing = cos_sin_turns(-0.25f * PARAMETER(poincare3D_a, 0));
    Point rise = cos_sin_turns(0.25f * PARAMETER(poincare3D_b, 0));
    Point3 p = point3(x, y, z), to = scaled(reach, lifted(scaled(rise.x, bearing), rise.y));
    return scaled(weight, shifted_in_ball(p, dot_of(p, p), to));
}

// Slides points along arcs that cross the unit circle at right angles, and wraps them around.
// A point outside the circle moves as its reflection inside does.
VARIATION(ortho) {
    Real inner_slide = PARAMETER(ortho_in, 0);
    Real outer_slide = PARAMETER(ortho_out, 0);
    Real square = norm_squared(x, y);
    Mask inside = square < 1.0f;
    Real slide = inside ? inner_slide : outer_slide;
    if (!IN_DIALECT(jwildfire)) slide = cycled_between(slide, -PI, PI);
    Point p = scaled(inside ? ONE : 1.0f / square, point(abs(x), y));
    Real centre = (1.0f + dot_of(p, p)) / nonzero(2.0f * p.x), radius = norm_of(centre - p.x, p.y);
    Real limit = atan2_from_x(radius, ONE), angle = atan2_from_x(centre - p.x, p.y);
    angle = fmod_of(angle + (1.0f + slide) * limit, 2.0f * limit) - limit;
    // Measuring from where the arc crosses the x axis keeps nearly straight arcs accurate.
    Point unit = cos_sin(0.5f * angle);
    Real chord = 2.0f * radius * unit.y;
    p = point(negated_if(x < 0.0f, 1.0f / (centre + radius) + chord * unit.y), chord * unit.x);
    return scaled(inside ? weight : weight / dot_of(p, p), p);
}

// Applies a Mobius map between a power and a random root, which repeats it around the origin.
VARIATION(MobiusN) {
    NAME_IN(jwildfire, mobiusN, MobiusN);
    NAME_IN(jwildfire, mobiusN_re_a, MobiusNRe_A);
    NAME_IN(jwildfire, mobiusN_im_a, MobiusNIm_A);
    NAME_IN(jwildfire, mobiusN_re_b, MobiusNRe_B);
    NAME_IN(jwildfire, mobiusN_im_b, MobiusNIm_B);
    NAME_IN(jwildfire, mobiusN_re_c, MobiusNRe_C);
    NAME_IN(jwildfire, mobiusN_im_c, MobiusNIm_C);
    NAME_IN(jwildfire, mobiusN_re_d, MobiusNRe_D);
    NAME_IN(jwildfire, mobiusN_im_d, MobiusNIm_D);
    NAME_IN(jwildfire, mobiusN_power, MobiusN_Power);
    NAME_IN(jwildfire, mobiusN_dist, MobiusN_Dist);
    DEFAULT_IN(jwildfire, MobiusNRe_A, 1.1);
    DEFAULT_IN(jwildfire, MobiusNIm_A, 0.1);
    DEFAULT_IN(jwildfire, MobiusNIm_B, -0.22);
    DEFAULT_IN(jwildfire, MobiusNRe_C, 0.2);
    DEFAULT_IN(jwildfire, MobiusNIm_C, -0.05);
    DEFAULT_IN(jwildfire, MobiusNRe_D, 0.9);
    DEFAULT_IN(jwildfire, MobiusNIm_D, 0.1);
    DEFAULT_IN(jwildfire, MobiusN_Power, 1.8);
    Point a, b, c, d;
    a.x = PARAMETER(MobiusNRe_A, 1);
    a.y = PARAMETER(MobiusNIm_A, 0);
    b.x = PARAMETER(MobiusNRe_B, 0);
    b.y = PARAMETER(MobiusNIm_B, 0);
    c.x = PARAMETER(MobiusNRe_C, 0);
    c.y = PARAMETER(MobiusNIm_C, 0);
    d.x = PARAMETER(MobiusNRe_D, 1);
    d.y = PARAMETER(MobiusNIm_D, 0);
    Real power = PARAMETER(MobiusN_Power, 2);
    Real spread = PARAMETER(MobiusN_Dist, 1);
    power = abs(power) < 1.0f ? ONE : power;
    Real exponent = 4.0f * spread / power;
    Point p = from_polar(pow_of(norm_squared(x, y), 0.5f * exponent), power * atan2_from_x(x, y));
    // A difference of logarithms stays in range where a quotient might not.
    Point above = sum_of(complex_mul(a, p), b), below = sum_of(complex_mul(c, p), d);
    Real level = log_of(dot_of(above, above)) - log_of(dot_of(below, below));
    Point heading = complex_mul(above, conjugate_of(below));
    Real angle = atan2_from_x(heading.x, heading.y) + TAU * random_below(power, random);
    return from_polar(weight * exp_of(0.5f * level / exponent), angle / floor(power));
}
