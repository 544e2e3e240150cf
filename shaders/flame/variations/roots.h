// Powers and roots of z. A root has several branches, and one is taken at random.

VARIATION(julia) {
    Real r = negated_if(random_uniform(random) < 0.5f, sqrt(norm_of(x, y)));
    return from_polar(weight * r, 0.5f * atan2_from_y(x, y));
}

FUNCTION Real root_radius(Real x, Real y, Real degree, Real exponent) {
    return pow_of(norm_squared(x, y), 0.5f * exponent / degree);
}

VARIATION(julian) {
    Real degree = PARAMETER(julian_power, 1);
    Real exponent = PARAMETER(julian_dist, 1);
    Real branch = floor(abs(degree) * random_uniform(random));
    Real angle = (atan2_from_x(x, y) + TAU * branch) / degree;
    return from_polar(weight * root_radius(x, y, degree, exponent), angle);
}

// Every other branch is mirrored.
VARIATION(juliascope) {
    Real degree = PARAMETER(juliascope_power, 1);
    Real exponent = PARAMETER(juliascope_dist, 1);
    Real branch = floor(abs(degree) * random_uniform(random));
    Mask is_odd = branch > 2.0f * floor(0.5f * branch);
    Real angle = (negated_if(is_odd, atan2_from_x(x, y)) + TAU * branch) / degree;
    return from_polar(weight * root_radius(x, y, degree, exponent), angle);
}

VARIATION(wedge_julia) {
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

VARIATION(cpow) {
    Real real_part = PARAMETER(cpow_r, 1);
    Real imaginary_part = PARAMETER(cpow_i, 0);
    Real degree = PARAMETER(cpow_power, 1);
    Real turn = TAU / degree * floor(degree * random_uniform(random));
    Point exponent = scaled(1.0f / degree, point(real_part, imaginary_part));
    return scaled(weight, complex_power(x, y, exponent, turn));
}

VARIATION(escher) {
    Real beta = PARAMETER(escher_beta, 0);
    Point exponent = point(0.5f + 0.5f * cos_of(beta), 0.5f * sin_of(beta));
    return scaled(weight, complex_power(x, y, exponent, splat(0.0f)));
}
