// Relatives of flam3's complex functions and polar maps, most with constants that can be adjusted.

// Takes the complex exponential of pi times the point, which turns x into radius and y into angle.
VARIATION(exp2) {
    ONLY_IN(fractorium);
    return from_polar(weight * exp_of(PI * x), PI * y);
}

// Raises a complex number to the power of the point, which winds straight lines into spirals.
VARIATION(expo) {
    ONLY_IN(fractorium);
    Point base;
    base.x = PARAMETER(expo_real, -1);
    base.y = PARAMETER(expo_imaginary, 1);
    base.x = dot_of(base, base) == 0.0f ? sqrt(splat(DOUBLE_EPSILON)) : base.x;
    return scaled(weight, complex_exp(complex_mul(point(x, y), complex_log(base))));
}

// Takes the complex logarithm, and stacks copies of its band that fade above and below.
VARIATION(log_db) {
    CARRIES_Z(fractorium);
    MAX_TURNS(7);
    Real base = PARAMETER(log_db_base, 1);
    Real spacing = PARAMETER(log_db_fix_period, 1);
    // The copy is chosen by a random walk, whose steps from -2 to 2 are taken half of the time.
    Real copy = ZERO;
    for (uint turn = 0u; turn < 7u; ++turn) {
        Real stride = random_below(splat(10.0f), random) - 2.0f;
        copy += stride <= 2.0f ? stride : ZERO;
    }
    Point logarithm = complex_log(point(x, y));
    return scaled(weight, point(logarithm.x / (base > 0.0f ? 1.0f + log_of(base) : ONE),
                                logarithm.y + PI * copy * (spacing > 0.0f ? spacing : ONE)));
}

// Rolls the plane up around the origin, so that x becomes angle and y becomes log radius.
VARIATION(unpolar) { return swap_xy(from_polar(weight * exp_of(y) / TAU, x)); }

// Rolls the plane up around the origin, so that x becomes angle and y becomes radius.
VARIATION(invpolar) {
    ONLY_IN(jwildfire);
    return swap_xy(from_polar(weight * (1.0f + y), PI * x));
}

// Turns the plane, takes a root of the radius, and moves the left and right halves in or out.
VARIATION(pTransform) {
    ONLY_IN(jwildfire);
    Real turn = PARAMETER(pTransform_rotate, 0.3);
    Real degree = max_of(rounded(PARAMETER(pTransform_power, 2)), 1.0f);
    Real move = PARAMETER(pTransform_move, 0.4);
    Real split = PARAMETER(pTransform_split, 0);
    Mask logarithmic = PARAMETER(pTransform_use_log, 1) >= 0.5f;
    Real radius = norm_of(x, y);
    Real level = (logarithmic ? log_of(radius) : radius) / degree;
    level += move + negated_if(x < 0.0f, split);
    return from_polar(weight * (logarithmic ? exp_of(level) : level), atan2_from_x(x, y) + turn);
}

// Draws the far left and far right of space into two foci, with spheres around each.
// A point whose z is 0 uses its angle around the origin instead.
FULL_VARIATION(foci_3D) {
    USES_Z;
    SinhCosh hyper = sinh_cosh(x);
    Point across = cos_sin(y), up = cos_sin(z == 0.0f ? atan2_from_x(x, y) : z);
    return scaled(weight / nonzero(hyper.cosh_value - across.x * up.x),
                  point3(hyper.sinh_value, across.y, up.y));
}

// Draws the far left and far right into two foci, as foci does, with a strength for each.
VARIATION(foci_p) {
    ONLY_IN(fractorium);
    Real right = PARAMETER(foci_p_c1, 0.5);
    Real left = PARAMETER(foci_p_c2, 0.5);
    Real growth = exp_of(clamp_of(x, -40.0f, 40.0f));
    right *= growth;
    left /= growth;
    Point unit = cos_sin(y);
    return scaled(weight / nonzero(right + left - unit.x), point(right - left, unit.y));
}

// Draws a double spiral that passes through the origin, whatever the input.
VARIATION(tanh_spiral) {
    ONLY_IN(fractorium);
    Real winding = PARAMETER(tanh_spiral_a, 4);
    Real along = TAU * (random_uniform(random) - 0.5f);
    return scaled(weight, from_bipolar(along, PI - winding * along));
}

// Draws two spirals that run off to infinity, whatever the input.
VARIATION(coth_spiral) {
    ONLY_IN(fractorium);
    Real winding = PARAMETER(coth_spiral_a, 4);
    Real along = TAU * (random_uniform(random) - 0.5f);
    return scaled(weight, from_bipolar(along, -winding * along));
}

// Returns a z^3 + b z^2 + c z + d, for real coefficients.
FUNCTION Point complex_cubic(Point z, Real a, Real b, Real c, Real d) {
    Point value = complex_mul(point(a * z.x + b, a * z.y), z);
    value = complex_mul(point(value.x + c, value.y), z);
    return point(value.x + d, value.y);
}

// Divides one complex cubic by another, which folds the plane up to three times.
VARIATION(rational3) {
    NAME_IN(jwildfire, rational3_a, rational3_t3);
    NAME_IN(jwildfire, rational3_b, rational3_t2);
    NAME_IN(jwildfire, rational3_c, rational3_t1);
    NAME_IN(jwildfire, rational3_d, rational3_tc);
    NAME_IN(jwildfire, rational3_e, rational3_b3);
    NAME_IN(jwildfire, rational3_f, rational3_b2);
    NAME_IN(jwildfire, rational3_g, rational3_b1);
    NAME_IN(jwildfire, rational3_h, rational3_bc);
    DEFAULT_IN(jwildfire, rational3_t3, 0.5);
    DEFAULT_IN(jwildfire, rational3_t1, 0.25);
    DEFAULT_IN(jwildfire, rational3_b2, 0.9);
    Real above3 = PARAMETER(rational3_t3, 1);
    Real above2 = PARAMETER(rational3_t2, 0);
    Real above1 = PARAMETER(rational3_t1, 0);
    Real above0 = PARAMETER(rational3_tc, 1);
    Real below3 = PARAMETER(rational3_b3, 0);
    Real below2 = PARAMETER(rational3_b2, 1);
    Real below1 = PARAMETER(rational3_b1, 0);
    Real below0 = PARAMETER(rational3_bc, 1);
    Point above = complex_cubic(point(x, y), above3, above2, above1, above0);
    Point below = complex_cubic(point(x, y), below3, below2, below1, below0);
    return scaled(weight, complex_div_or_zero(above, below));
}

// Takes the complex sine of the enlarged point, which bends the grid into ellipses and hyperbolas.
VARIATION(csin) {
    ONLY_IN(jwildfire);
    Real stretch = PARAMETER(csin_stretch, 1.5);
    return scaled(weight, complex_sine(stretch * x, stretch * y));
}

// Takes the complex exponential, with a rate of its own for the radius, the sine and the cosine.
VARIATION(exp2_bs) {
    ONLY_IN(jwildfire);
    Real growth = PARAMETER(exp2_bs_x1, 1);
    Real sine = sin_of(y * PARAMETER(exp2_bs_y1, 1));
    Real cosine = cos_of(y * PARAMETER(exp2_bs_y2, 1));
    return scaled(weight * exp_of(growth * x), point(cosine, sine));
}

// Returns the squared norm of the sine of a + ib.
FUNCTION Real sine_norm_squared(Real a, Real b) {
    return nonzero(norm_squared(sin_of(a), sinh_cosh(b).sinh_value));
}

// Returns the squared norm of the cosine of a + ib.
FUNCTION Real cosine_norm_squared(Real a, Real b) {
    return nonzero(norm_squared(cos_of(a), sinh_cosh(b).sinh_value));
}

// Warps the complex sine, by giving each of its four parts a rate of its own.
VARIATION(sin2_bs) {
    ONLY_IN(jwildfire);
    Real sine = sin_of(x * PARAMETER(sin2_bs_x1, 1));
    Real cosine = cos_of(x * PARAMETER(sin2_bs_x2, 1));
    Real odd = sinh_cosh(y * PARAMETER(sin2_bs_y1, 1)).sinh_value;
    Real even = sinh_cosh(y * PARAMETER(sin2_bs_y2, 1)).cosh_value;
    return scaled(weight, point(sine * even, cosine * odd));
}

// Warps the complex cosine, by giving each of its four parts a rate of its own.
VARIATION(cos2_bs) {
    ONLY_IN(jwildfire);
    Real sine = sin_of(x * PARAMETER(cos2_bs_x1, 1));
    Real cosine = cos_of(x * PARAMETER(cos2_bs_x2, 1));
    Real odd = sinh_cosh(y * PARAMETER(cos2_bs_y1, 1)).sinh_value;
    Real even = sinh_cosh(y * PARAMETER(cos2_bs_y2, 1)).cosh_value;
    return scaled(weight, point(cosine * even, -sine * odd));
}

// Warps the complex tangent, by giving each of its four parts a rate of its own.
VARIATION(tan2_bs) {
    ONLY_IN(jwildfire);
    Real sine = sin_of(x * PARAMETER(tan2_bs_x1, 2));
    Real cosine = cos_of(x * PARAMETER(tan2_bs_x2, 2));
    Real odd = sinh_cosh(y * PARAMETER(tan2_bs_y1, 2)).sinh_value;
    Real even = sinh_cosh(y * PARAMETER(tan2_bs_y2, 2)).cosh_value;
    return scaled(weight / nonzero(even + cosine), point(sine, odd));
}

// Warps the complex cotangent, by giving each of its four parts a rate of its own.
VARIATION(cot2_bs) {
    ONLY_IN(jwildfire);
    Real sine = sin_of(x * PARAMETER(cot2_bs_x1, 2));
    Real cosine = cos_of(x * PARAMETER(cot2_bs_x2, 2));
    Real odd = sinh_cosh(y * PARAMETER(cot2_bs_y1, 2)).sinh_value;
    Real even = sinh_cosh(y * PARAMETER(cot2_bs_y2, 2)).cosh_value;
    return scaled(weight / nonzero(even - cosine), point(sine, -odd));
}

// Warps the complex secant, by giving each of its four parts a rate of its own.
VARIATION(sec2_bs) {
    ONLY_IN(jwildfire);
    Real sine = sin_of(x * PARAMETER(sec2_bs_x1, 1.25));
    Real cosine = cos_of(x * PARAMETER(sec2_bs_x2, 0.75));
    Real odd = sinh_cosh(y * PARAMETER(sec2_bs_y1, 1.5)).sinh_value;
    Real even = sinh_cosh(y * PARAMETER(sec2_bs_y2, 0.5)).cosh_value;
    return scaled(weight / cosine_norm_squared(x, y), point(cosine * even, sine * odd));
}

// Warps the complex cosecant, by giving each of its four parts a rate of its own.
VARIATION(csc2_bs) {
    ONLY_IN(jwildfire);
    Real sine = sin_of(x * PARAMETER(csc2_bs_x1, 1));
    Real cosine = cos_of(x * PARAMETER(csc2_bs_x2, 1));
    Real odd = sinh_cosh(y * PARAMETER(csc2_bs_y1, 1)).sinh_value;
    Real even = sinh_cosh(y * PARAMETER(csc2_bs_y2, 1)).cosh_value;
    return scaled(weight / sine_norm_squared(x, y), point(sine * even, -cosine * odd));
}

// Warps the complex hyperbolic sine, by giving each of its four parts a rate of its own.
VARIATION(sinh2_bs) {
    ONLY_IN(jwildfire);
    Real odd = sinh_cosh(x * PARAMETER(sinh2_bs_x1, 1)).sinh_value;
    Real even = sinh_cosh(x * PARAMETER(sinh2_bs_x2, 1)).cosh_value;
    Real sine = sin_of(y * PARAMETER(sinh2_bs_y1, 1));
    Real cosine = cos_of(y * PARAMETER(sinh2_bs_y2, 1));
    return scaled(weight, point(odd * cosine, even * sine));
}

// Warps the complex hyperbolic cosine, by giving each of its four parts a rate of its own.
VARIATION(cosh2_bs) {
    ONLY_IN(jwildfire);
    Real odd = sinh_cosh(x * PARAMETER(cosh2_bs_x1, 1)).sinh_value;
    Real even = sinh_cosh(x * PARAMETER(cosh2_bs_x2, 1)).cosh_value;
    Real sine = sin_of(y * PARAMETER(cosh2_bs_y1, 1));
    Real cosine = cos_of(y * PARAMETER(cosh2_bs_y2, 1));
    return scaled(weight, point(even * cosine, odd * sine));
}

// Warps the complex hyperbolic tangent, by giving each of its four parts a rate of its own.
VARIATION(tanh2_bs) {
    ONLY_IN(jwildfire);
    Real odd = sinh_cosh(x * PARAMETER(tanh2_bs_x1, 2)).sinh_value;
    Real even = sinh_cosh(x * PARAMETER(tanh2_bs_x2, 2)).cosh_value;
    Real sine = sin_of(y * PARAMETER(tanh2_bs_y1, 2));
    Real cosine = cos_of(y * PARAMETER(tanh2_bs_y2, 2));
    return scaled(weight / nonzero(even + cosine), point(odd, sine));
}

// Warps the complex hyperbolic cotangent, by giving each of its four parts a rate of its own.
VARIATION(coth2_bs) {
    ONLY_IN(jwildfire);
    Real odd = sinh_cosh(x * PARAMETER(coth2_bs_x1, 2)).sinh_value;
    Real even = sinh_cosh(x * PARAMETER(coth2_bs_x2, 2)).cosh_value;
    Real sine = sin_of(y * PARAMETER(coth2_bs_y1, 2));
    Real cosine = cos_of(y * PARAMETER(coth2_bs_y2, 2));
    return scaled(weight / nonzero(even - cosine), point(odd, sine));
}

// Warps the complex hyperbolic secant, by giving each of its four parts a rate of its own.
VARIATION(sech2_bs) {
    ONLY_IN(jwildfire);
    Real odd = sinh_cosh(x * PARAMETER(sech2_bs_x1, 1.25)).sinh_value;
    Real even = sinh_cosh(x * PARAMETER(sech2_bs_x2, 0.75)).cosh_value;
    Real sine = sin_of(y * PARAMETER(sech2_bs_y1, 1.5));
    Real cosine = cos_of(y * PARAMETER(sech2_bs_y2, 0.75));
    return scaled(weight / cosine_norm_squared(y, x), point(even * cosine, -odd * sine));
}

// Warps the complex hyperbolic cosecant, by giving each of its four parts a rate of its own.
VARIATION(csch2_bs) {
    ONLY_IN(jwildfire);
    Real odd = sinh_cosh(x * PARAMETER(csch2_bs_x1, 1)).sinh_value;
    Real even = sinh_cosh(x * PARAMETER(csch2_bs_x2, 1)).cosh_value;
    Real sine = sin_of(y * PARAMETER(csch2_bs_y1, 1));
    Real cosine = cos_of(y * PARAMETER(csch2_bs_y2, 1));
    return scaled(weight / sine_norm_squared(y, x), point(odd * cosine, -even * sine));
}
