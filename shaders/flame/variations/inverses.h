// Inverses of the complex hyperbolic functions, which unroll the plane into bands.
// The complex acosh is to_elliptic, in elliptic.h.

FUNCTION Point complex_asinh(Point p) {
    Point at = to_elliptic(point(p.y, abs(p.x)));
    return point(negated_if(p.x < 0.0f, at.x), 0.5f * PI - at.y);
}

FUNCTION Point complex_atanh(Point p) {
    return scaled(splat(0.5f),
                  complex_log(complex_div(point(1.0f + p.x, p.y), point(1.0f - p.x, -p.y))));
}

// Scales a band so that a quarter turn becomes `weight`, and negates half of the points.
FUNCTION Point on_either_branch(Point p, Real weight, INOUT(Random) random) {
    return scaled(randomly_negated(weight * (2.0f / PI), random), p);
}

// Takes the inverse hyperbolic secant, which unrolls the plane into a band that runs to the right.
VARIATION(arcsech) {
    ONLY_IN(fractorium);
    return scaled(weight / PI, to_elliptic(complex_inverse(point(x, y))));
}

// Takes the inverse hyperbolic secant, and lays the band's two halves end to end.
VARIATION(arcsech2) {
    Point band = scaled(weight * (2.0f / PI), to_elliptic(complex_inverse(point(x, y))));
    return either(band.y < 0.0f, point(band.x, band.y + 1.0f), point(-band.x, band.y - 1.0f));
}

// Takes the inverse hyperbolic sine, which presses the plane into a horizontal band.
VARIATION(arcsinh) { return scaled(weight * (2.0f / PI), complex_asinh(point(x, y))); }

// Takes the inverse hyperbolic tangent, which stretches the unit disc into a horizontal band.
// JWildfire's is twice as large.
VARIATION(arctanh) {
    Real size = weight * ((IN_DIALECT(jwildfire) ? 4.0f : 2.0f) / PI);
    return scaled(size, complex_atanh(point(x, y)));
}

// Takes the inverse hyperbolic cotangent, and stands the band upright.
VARIATION(acoth) {
    ONLY_IN(jwildfire);
    return scaled(weight * (2.0f / PI), swap_xy(complex_atanh(complex_inverse(point(x, y)))));
}

// Takes either branch of the inverse hyperbolic cosine, which makes a horizontal band.
VARIATION(acosh) {
    ONLY_IN(jwildfire);
    return on_either_branch(to_elliptic(point(x, y)), weight, random);
}

// Turns the plane inside out and unrolls it both ways into an upright band.
// Despite the name, it takes the inverse hyperbolic secant.
VARIATION(acosech) {
    ONLY_IN(jwildfire);
    return on_either_branch(swap_xy(to_elliptic(complex_inverse(point(x, y)))), weight, random);
}

// Takes the inverse hyperbolic cosine of a square root, which makes a band of two copies.
VARIATION(sqrt_acosh) {
    ONLY_IN(jwildfire);
    return on_either_branch(to_elliptic(complex_sqrt(point(x, y))), weight, random);
}

// Takes the inverse hyperbolic sine of a square root, which makes a band of two copies.
VARIATION(sqrt_asinh) {
    ONLY_IN(jwildfire);
    return on_either_branch(complex_asinh(complex_sqrt(point(x, y))), weight, random);
}

// Takes the inverse hyperbolic tangent of a square root, which makes a band of two copies.
VARIATION(sqrt_atanh) {
    ONLY_IN(jwildfire);
    return on_either_branch(complex_atanh(complex_sqrt(point(x, y))), weight, random);
}

// Takes the inverse hyperbolic cotangent of a square root, which makes a band of two copies.
VARIATION(sqrt_acoth) {
    ONLY_IN(jwildfire);
    Point band = complex_atanh(complex_inverse(complex_sqrt(point(x, y))));
    return on_either_branch(band, weight, random);
}

// Turns the plane inside out, then makes a band of two copies as sqrt_asinh does.
// JWildfire swaps the names of this and sqrt_acosech.
VARIATION(sqrt_asech) {
    ONLY_IN(jwildfire);
    Point band = complex_asinh(complex_inverse(complex_sqrt(point(x, y))));
    return on_either_branch(band, weight, random);
}

// Turns the plane inside out, then makes a band of two copies as sqrt_acosh does.
VARIATION(sqrt_acosech) {
    ONLY_IN(jwildfire);
    Point band = to_elliptic(complex_inverse(complex_sqrt(point(x, y))));
    return on_either_branch(band, weight, random);
}

// Opens a slit into a round hole by undoing z + a / z, and folds the result into the right half.
// A root that falls inside the circle is mirrored.
VARIATION(plusrecip) {
    ONLY_IN(jwildfire);
    Point a, p = point(x, y);
    a.x = PARAMETER(plusrecip_ar, 4);
    a.y = PARAMETER(plusrecip_ai, 0);
    Point root = complex_sqrt(difference_of(complex_mul(p, p), a));
    // The two solutions multiply to `a`, which gives the inner one without cancellation.
    Point inner = complex_div(a, difference_of(p, root));
    inner = complex_mul(conjugate_of(inner), scaled(1.0f / nonzero(length_of(a)), a));
    Point found = either(dot_of(p, root) < 0.0f, inner, sum_of(p, root));
    return scaled(negated_if(found.x < 0.0f, weight), found);
}
