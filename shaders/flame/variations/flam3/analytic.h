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

// Returns (sin x + i sinh y) / (cosh y + side cos x). With side 1 that is tan(z/2), and with side
// -1 it is the conjugate of cot(z/2).
FUNCTION Point half_tangent(Real x, Real y, float side) {
    Point unit = cos_sin(x);
    SinhCosh hyper = sinh_cosh(y);
    return scaled(1.0f / (hyper.cosh_value + side * unit.x), point(unit.y, hyper.sinh_value));
}

// Takes the complex exponential, which turns x into radius and y into angle.
VARIATION(exp) { return from_polar(weight * exp_of(x), y); }

// Takes the complex exponential of (x - 1, pi y), which turns x into radius and y into angle.
VARIATION(exponential) { return from_polar(weight * exp_of(x - 1.0f), PI * y); }

// Takes the complex logarithm, which unrolls circles around the origin into a horizontal band.
VARIATION(log) {
    CARRIES_Z(fractorium);
    ALIAS(log_, log);
    Real base = ADDED_PARAMETER(log_base, 2.718281828459045);
    Point unrolled = complex_log(point(x, y));
    if (any_of(base != 2.718281828f)) unrolled.x /= log_of(max_of(base, DOUBLE_EPSILON));
    return scaled(weight, unrolled);
}

// Takes the complex sine, which bends the grid into ellipses and hyperbolas.
VARIATION(sin) { return scaled(weight, complex_sine(x, y)); }

// Takes the complex cosine, which bends the grid into ellipses and hyperbolas.
VARIATION(cos) { return scaled(weight, complex_cosine(x, y)); }

// Takes the complex cosine of (pi x, y), which bends the grid into ellipses and hyperbolas.
VARIATION(cosine) { return scaled(weight, complex_cosine(PI * x, y)); }

// Takes the complex tangent, which bends the grid into circles between two foci on the y axis.
VARIATION(tan) { return scaled(weight, half_tangent(2.0f * x, 2.0f * y, 1.0f)); }

// Takes the complex secant, which bends the grid into ovals and figures of eight.
VARIATION(sec) { return scaled(weight, complex_inverse(complex_cosine(x, y))); }

// Takes the complex cosecant, which bends the grid into ovals and figures of eight.
VARIATION(csc) { return scaled(weight, complex_inverse(complex_sine(x, y))); }

// Takes the complex cotangent, which bends the grid into circles between two foci on the y axis.
VARIATION(cot) { return scaled(weight, half_tangent(2.0f * x, -2.0f * y, -1.0f)); }

// Takes the complex hyperbolic sine, which makes ellipses around two foci on the y axis.
VARIATION(sinh) { return scaled(weight, swap_xy(complex_sine(y, x))); }

// Takes the complex hyperbolic cosine, which makes ellipses around two foci on the x axis.
VARIATION(cosh) { return scaled(weight, complex_cosine(y, -x)); }

// Takes the complex hyperbolic tangent, which makes circles between two foci on the x axis.
VARIATION(tanh) { return scaled(weight, swap_xy(half_tangent(2.0f * y, 2.0f * x, 1.0f))); }

// Takes the complex hyperbolic secant, which bends the grid into ovals and figures of eight.
VARIATION(sech) { return scaled(weight, complex_inverse(complex_cosine(y, -x))); }

// Takes the complex hyperbolic cosecant, which bends the grid into ovals and figures of eight.
VARIATION(csch) { return scaled(weight, complex_inverse(swap_xy(complex_sine(y, x)))); }

// Takes the complex hyperbolic cotangent, mirrored, which makes circles between two foci.
// The result is the conjugate of the true function, as in flam3.
VARIATION(coth) { return scaled(weight, swap_xy(half_tangent(2.0f * y, 2.0f * x, -1.0f))); }

// Draws the far left and far right of the plane into two foci, with circles around each.
VARIATION(foci) {
    CARRIES_Z(fractorium);
    return scaled(weight, swap_xy(half_tangent(y, x, -1.0f)));
}

// Curls the plane by the complex function z / (1 + c1 z + c2 z^2).
// In JWildfire's post_curl, the weight scales c1 and c2 instead of the result.
VARIATION(curl) {
    DEFAULT_IN(jwildfire, curl_c1, 0.1);
    DEFAULT_IN(jwildfire, pre_curl_c1, 0);
    DEFAULT_IN(jwildfire, post_curl_c1, 0);
    Real c1 = PARAMETER(curl_c1, 1);
    Real c2 = PARAMETER(curl_c2, 0);
    if (IN_DIALECT(jwildfire) && prefix == POST_PREFIX) {
        c1 *= weight;
        c2 *= weight;
        weight = ONE;
    }
    Point z = point(x, y), rest = complex_mul(z, point(c1 + c2 * x, c2 * y));
    return scaled(weight, complex_mul(z, complex_inverse(point(1.0f + rest.x, rest.y))));
}

// Applies the Mobius map (az + b) / (cz + d), which takes circles to circles or lines.
VARIATION(mobius) {
    CARRIES_Z(fractorium);
    DEFAULT_IN(fractorium, mobius_re_a, 1);
    DEFAULT_IN(fractorium, mobius_re_d, 1);
    DEFAULT_IN(jwildfire, mobius_re_a, 0.1);
    DEFAULT_IN(jwildfire, mobius_re_b, 0.2);
    DEFAULT_IN(jwildfire, mobius_re_c, -0.15);
    DEFAULT_IN(jwildfire, mobius_re_d, 0.21);
    DEFAULT_IN(jwildfire, mobius_im_a, 0.2);
    DEFAULT_IN(jwildfire, mobius_im_b, -0.12);
    DEFAULT_IN(jwildfire, mobius_im_c, -0.15);
    DEFAULT_IN(jwildfire, mobius_im_d, 0.1);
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
    Point above = sum_of(complex_mul(a, z), b), below = sum_of(complex_mul(c, z), d);
    if (IN_DIALECT(fractorium) || IN_DIALECT(jwildfire))
        return scaled(weight, complex_div_or_zero(above, below));
    return scaled(weight, complex_div(above, below));
}
