// Functions of the complex number z = x + iy.

FUNCTION Point complex_sine(Real x, Real y) {
    Point unit = cos_sin(x);
    SinhCosh hyper = sinh_cosh(y);
    return point(unit.y * hyper.cosh_value, unit.x * hyper.sinh_value);
}

FUNCTION Point complex_cosine(Real x, Real y) {
    Point unit = cos_sin(x);
    SinhCosh hyper = sinh_cosh(y);
    return point(unit.x * hyper.cosh_value, -unit.y * hyper.sinh_value);
}

// (sin x + i sinh y) / (cosh y + side cos x): the tangent of z/2, or its cotangent's conjugate.
FUNCTION Point half_tangent(Real x, Real y, float side) {
    Point unit = cos_sin(x);
    SinhCosh hyper = sinh_cosh(y);
    return scaled(1.0f / (hyper.cosh_value + side * unit.x), point(unit.y, hyper.sinh_value));
}

VARIATION(exp) { return from_polar(weight * exp_of(x), y); }

VARIATION(exponential) { return from_polar(weight * exp_of(x - 1.0f), PI * y); }

VARIATION(log) {
    return scaled(weight, point(0.5f * log_of(norm_squared(x, y)), atan2_from_x(x, y)));
}

VARIATION(sin) { return scaled(weight, complex_sine(x, y)); }

VARIATION(cos) { return scaled(weight, complex_cosine(x, y)); }

VARIATION(cosine) { return scaled(weight, complex_cosine(PI * x, y)); }

VARIATION(tan) { return scaled(weight, half_tangent(2.0f * x, 2.0f * y, 1.0f)); }

VARIATION(sec) { return scaled(weight, complex_inverse(complex_cosine(x, y))); }

VARIATION(csc) { return scaled(weight, complex_inverse(complex_sine(x, y))); }

VARIATION(cot) { return scaled(weight, half_tangent(2.0f * x, -2.0f * y, -1.0f)); }

VARIATION(sinh) { return scaled(weight, swap_xy(complex_sine(y, x))); }

VARIATION(cosh) { return scaled(weight, complex_cosine(y, -x)); }

VARIATION(tanh) { return scaled(weight, swap_xy(half_tangent(2.0f * y, 2.0f * x, 1.0f))); }

VARIATION(sech) { return scaled(weight, complex_inverse(complex_cosine(y, -x))); }

VARIATION(csch) { return scaled(weight, complex_inverse(swap_xy(complex_sine(y, x)))); }

// The conjugate of the true one, as in flam3.
VARIATION(coth) { return scaled(weight, swap_xy(half_tangent(2.0f * y, 2.0f * x, -1.0f))); }

VARIATION(foci) { return scaled(weight, swap_xy(half_tangent(y, x, -1.0f))); }

// z / (1 + c1 z + c2 z^2)
VARIATION(curl) {
    Real c1 = PARAMETER(curl_c1, 1);
    Real c2 = PARAMETER(curl_c2, 0);
    Point z = point(x, y), rest = complex_mul(z, point(c1 + c2 * x, c2 * y));
    return scaled(weight, complex_mul(z, complex_inverse(point(1.0f + rest.x, rest.y))));
}

// (az + b) / (cz + d)
VARIATION(mobius) {
    ALIAS(Re_A, mobius_re_a);
    ALIAS(Im_A, mobius_im_a);
    ALIAS(Re_B, mobius_re_b);
    ALIAS(Im_B, mobius_im_b);
    ALIAS(Re_C, mobius_re_c);
    ALIAS(Im_C, mobius_im_c);
    ALIAS(Re_D, mobius_re_d);
    ALIAS(Im_D, mobius_im_d);
    Point a, b, c, d, z = point(x, y);
    a.x = PARAMETER(mobius_re_a, 0);
    a.y = PARAMETER(mobius_im_a, 0);
    b.x = PARAMETER(mobius_re_b, 0);
    b.y = PARAMETER(mobius_im_b, 0);
    c.x = PARAMETER(mobius_re_c, 0);
    c.y = PARAMETER(mobius_im_c, 0);
    d.x = PARAMETER(mobius_re_d, 0);
    d.y = PARAMETER(mobius_im_d, 0);
    return scaled(weight,
                  complex_mul(sum_of(complex_mul(a, z), b), complex_inverse(sum_of(complex_mul(c,
                  z), d))));
}
