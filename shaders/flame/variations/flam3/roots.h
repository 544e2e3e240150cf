// Powers and roots of z. A root has several branches, and one is taken at random.

// Takes one of the two complex square roots at random, which makes shapes like Julia sets.
// The angle is measured from the y axis, so x and y are swapped first.
VARIATION(julia) {
    Real r = negated_if(random_uniform(random) < 0.5f, sqrt(norm_of(x, y)));
    return from_polar(weight * r, 0.5f * atan2_from_y(x, y));
}

FUNCTION Real root_radius(Real x, Real y, Real degree, Real exponent) {
    return pow_of(norm_squared(x, y), 0.5f * exponent / degree);
}

// Takes one of the n complex roots at random, which makes n copies around the origin.
VARIATION(julian) {
    CARRIES_Z(fractorium);
    Real degree = PARAMETER(julian_power, 1);
    Real exponent = PARAMETER(julian_dist, 1);
    Real branch = floor(abs(degree) * random_uniform(random));
    Real angle = (atan2_from_x(x, y) + TAU * branch) / degree;
    return from_polar(weight * root_radius(x, y, degree, exponent), angle);
}

// Takes one of the n complex roots at random and mirrors every other one, like a kaleidoscope.
VARIATION(juliascope) {
    CARRIES_Z(fractorium);
    Real degree = PARAMETER(juliascope_power, 1);
    Real exponent = PARAMETER(juliascope_dist, 1);
    Real branch = floor(abs(degree) * random_uniform(random));
    Mask is_odd = branch > 2.0f * floor(0.5f * branch);
    Real angle = (negated_if(is_odd, atan2_from_x(x, y)) + TAU * branch) / degree;
    return from_polar(weight * root_radius(x, y, degree, exponent), angle);
}

// Takes one of the n complex roots at random, then cuts the result into wedges with gaps.
VARIATION(wedge_julia) {
    DEFAULT_IN(jwildfire, wedge_julia_power, 7);
    DEFAULT_IN(jwildfire, wedge_julia_dist, 0.2);
    DEFAULT_IN(jwildfire, wedge_julia_count, 2);
    DEFAULT_IN(jwildfire, wedge_julia_angle, 0.3);
    Real gap = PARAMETER(wedge_julia_angle, 0);
    Real count = PARAMETER(wedge_julia_count, 1);
    Real degree = PARAMETER(wedge_julia_power, 1);
    Real exponent = PARAMETER(wedge_julia_dist, 0);
    Real branch = floor(abs(degree) * random_uniform(random));
    Real angle = apply_wedge((atan2_from_x(x, y) + TAU * branch) / degree, count, gap);
    return from_polar(weight * root_radius(x, y, degree, exponent), angle);
}

FUNCTION Point complex_power(Real x, Real y, Point exponent, Real turn) {
    Point logarithm = point(0.5f * log_of(norm_squared(x, y)), atan2_from_x(x, y));
    logarithm = complex_mul(logarithm, exponent);
    return from_polar(exp_of(logarithm.x), logarithm.y + turn);
}

// Raises the point to a complex power and takes a random root, which makes spiral copies.
VARIATION(cpow) {
    DEFAULT_IN(jwildfire, cpow_i, 0.1);
    DEFAULT_IN(jwildfire, cpow_power, 1.5);
    Real real_part = PARAMETER(cpow_r, 1);
    Real imaginary_part = PARAMETER(cpow_i, 0);
    Real degree = PARAMETER(cpow_power, 1);
    if (IN_DIALECT(fractorium)) degree = nonzero_whole(degree);
    Real turn = TAU / degree * floor(degree * random_uniform(random));
    Point exponent = scaled(1.0f / degree, point(real_part, imaginary_part));
    return scaled(weight, complex_power(x, y, exponent, turn));
}

// Raises the point to a complex power, which twists the plane into a spiral in Escher's style.
VARIATION(escher) {
    CARRIES_Z(fractorium);
    DEFAULT_IN(fractorium, escher_beta, 3);
    DEFAULT_IN(jwildfire, escher_beta, 0.3);
    Real beta = PARAMETER(escher_beta, 0);
    Point exponent = point(0.5f + 0.5f * cos_of(beta), 0.5f * sin_of(beta));
    return scaled(weight, complex_power(x, y, exponent, splat(0.0f)));
}
