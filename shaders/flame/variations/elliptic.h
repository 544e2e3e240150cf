// Variations in elliptic coordinates, around foci at x = -1 and 1, and Jacobi's elliptic functions.

// Returns the complex acosh: the level of the ellipse through the point, which is not negative, and
// the angle around it, from -pi to pi. This form is Kahan's, and does not cancel.
COSTLY_FUNCTION Point to_elliptic(Point p) {
    Point right = complex_sqrt(point(p.x - 1.0f, p.y)), left = complex_sqrt(point(p.x + 1.0f, p.y));
    Real minor_axis = dot_of(right, left);
    return point(log_of(minor_axis + norm_of(minor_axis, ONE)),
                 2.0f * atan2_from_x(left.x, right.y));
}

FUNCTION Point from_elliptic(Real level, Real angle) { return complex_cosine(angle, -level); }

// Cuts the plane into sectors along hyperbolas, and slides neighbours against each other.
VARIATION(eCollide) {
    Real share = PARAMETER(eCollide_a, 0);
    Real count = max_of(rounded(PARAMETER(eCollide_num, 1)), 1.0f);
    share = IN_DIALECT(jwildfire) ? clamp_of(share, 0.0f, 1.0f) : cycled_between(share, 0.0f, 1.0f);
    Point at = to_elliptic(point(x, y));
    Real angle = negated_if(y <= 0.0f, collided_angle(abs(at.y), count, share));
    return scaled(weight, from_elliptic(at.x, angle));
}

// Repeats the plane around two foci, as julian does around one centre.
// A negative power first turns the plane inside out.
VARIATION(eJulia) {
    Real power = PARAMETER(eJulia_power, 2);
    Real copies = max_of(abs(rounded(power)), 1.0f);
    Real inversion = power < 0.0f ? 1.0f / nonzero(norm_squared(x, y)) : ONE;
    Point at = to_elliptic(scaled(inversion, point(x, y)));
    Real angle = at.y + TAU * random_below(copies, random);
    return scaled(weight, from_elliptic(at.x / copies, angle / copies));
}

// Slides the inside of an ellipse across the line between its foci, and wraps it around.
VARIATION(eMod) {
    Real radius = PARAMETER(eMod_radius, 1);
    Real slide = PARAMETER(eMod_distance, 0);
    slide = IN_DIALECT(jwildfire) ? clamp_of(slide, 0.0f, 2.0f) : cycled_between(slide, 0.0f, 2.0f);
    Point at = to_elliptic(point(x, y));
    Real start = negated_if(at.y <= 0.0f, radius);
    Real wrapped = fmod_of(at.x + start * (1.0f + slide), 2.0f * radius) - start;
    return scaled(weight, from_elliptic(at.x < radius ? wrapped : at.x, at.y));
}

// Makes the plane flow along hyperbolas through the gap between two foci, and turns it around them.
VARIATION(eMotion) {
    Real move = PARAMETER(eMotion_move, 0);
    Real turn = PARAMETER(eMotion_rotate, 0);
    Point at = to_elliptic(point(x, y));
    Real level = at.x - negated_if(at.y < 0.0f, move);
    return scaled(weight, from_elliptic(abs(level), negated_if(level <= 0.0f, at.y) + turn));
}

// Pushes the plane away from the line between two foci, which opens an elliptic hole.
VARIATION(ePush) {
    Real push = PARAMETER(ePush_push, 0);
    Real stretch = PARAMETER(ePush_dist, 1);
    Real turn = PARAMETER(ePush_rotate, 0);
    Point at = to_elliptic(point(x, y));
    return scaled(weight, from_elliptic(stretch * at.x + push, at.y + turn));
}

// Turns the plane along the ellipses around two foci.
VARIATION(eRotate) {
    Real turn = PARAMETER(eRotate_rotate, 0);
    Point at = to_elliptic(point(x, y));
    return scaled(weight, from_elliptic(at.x, at.y + turn));
}

// Shrinks the plane into a sector between hyperbolas, like a fan that closes around two foci.
VARIATION(eScale) {
    Real scale = PARAMETER(eScale_scale, 1);
    Real seam = PARAMETER(eScale_angle, 0);
    if (!IN_DIALECT(jwildfire)) {
        scale = clamp_of(scale, 0.0f, 1.0f);
        seam = cycled_between(seam, 0.0f, TAU);
    }
    Point at = to_elliptic(point(x, y));
    Real angle = fmod_of(at.y + PI + seam, splat(TAU)) - PI;
    return scaled(weight, from_elliptic(scale * at.x, scale * angle - seam));
}

// Swirls the plane along the ellipses around two foci.
VARIATION(eSwirl) {
    DEFAULT_IN(jwildfire, eSwirl_in, 1.2);
    DEFAULT_IN(jwildfire, eSwirl_out, 0.2);
    Real inside = PARAMETER(eSwirl_in, 0);
    Real outside = PARAMETER(eSwirl_out, 0);
    Point at = to_elliptic(point(x, y));
    return scaled(weight, from_elliptic(at.x, at.y + outside * at.x + inside / nonzero(at.x)));
}

// Jacobi's three elliptic functions of one real number.
struct JacobiValues {
    Real sn, cn, dn;
};

FUNCTION JacobiValues jacobi_values(Real sn, Real cn, Real dn) {
    JacobiValues result;
    result.sn = sn;
    result.cn = cn;
    result.dn = dn;
    return result;
}

// Returns the next complementary modulus of the descending Landen transformation, which tends to 1.
FUNCTION Real landen_descent(Real modulus) { return 2.0f * sqrt(modulus) / (1.0f + modulus); }

// Undoes a descent from this complementary modulus (Abramowitz and Stegun, 16.12).
FUNCTION JacobiValues landen_ascent(JacobiValues below, Real modulus) {
    Real bend = (1.0f - modulus) * squared(below.sn), scale = 1.0f / (1.0f + modulus + bend);
    return jacobi_values(2.0f * below.sn * scale, (1.0f + modulus) * below.cn * below.dn * scale,
                         (1.0f + modulus - bend) * scale);
}

// Returns the functions for the parameter 1 - complement. Five descents make them circular. A
// parameter over 1 is replaced by its reciprocal (16.11), and at 1 they are hyperbolic.
COSTLY_FUNCTION JacobiValues jacobi_of(Real value, Real complement) {
    if (any_of(complement == 0.0f)) {
        Real secant = 1.0f / sinh_cosh(clamp_of(value, -40.0f, 40.0f)).cosh_value;
        return jacobi_values(tanh_of(value), secant, secant);
    }
    Real stretch = sqrt(max_of(1.0f - complement, 1.0f));
    Real k0 = sqrt(abs(complement)) / stretch, k1 = landen_descent(k0), k2 = landen_descent(k1);
    Real k3 = landen_descent(k2), k4 = landen_descent(k3);
    Real rate = (1.0f + k0) * (1.0f + k1) * (1.0f + k2) * (1.0f + k3) * (1.0f + k4) / 32.0f;
    Point unit = cos_sin(stretch * rate * value);
    JacobiValues found = landen_ascent(landen_ascent(jacobi_values(unit.y, unit.x, ONE), k4), k3);
    found = landen_ascent(landen_ascent(landen_ascent(found, k2), k1), k0);
    return jacobi_values(found.sn / stretch, complement < 0.0f ? found.dn : found.cn,
                         complement < 0.0f ? found.cn : found.dn);
}

// Returns the factor that the three functions of x + iy share (16.21). Both programs swap the
// parameters of x and y, so their results are the true functions only where k is 0.5.
FUNCTION Real jacobi_factor(JacobiValues of_x, JacobiValues of_y, Real k) {
    return 1.0f / nonzero(squared(of_y.cn) + k * squared(of_x.sn * of_y.sn));
}

// Takes Jacobi's elliptic function cn, which folds a staggered grid of tiles onto one shape.
VARIATION(jac_cn) {
    Real k = clamp_of(PARAMETER(jac_cn_k, 0.5), -1.0f, 1.0f);
    JacobiValues u = jacobi_of(x, k), v = jacobi_of(y, 1.0f - k);
    return scaled(weight * jacobi_factor(u, v, k), point(u.cn * v.cn, -u.sn * u.dn * v.sn * v.dn));
}

// Takes Jacobi's elliptic function dn, which folds a grid of tall tiles onto one shape.
VARIATION(jac_dn) {
    Real k = clamp_of(PARAMETER(jac_dn_k, 0.5), -1.0f, 1.0f);
    JacobiValues u = jacobi_of(x, k), v = jacobi_of(y, 1.0f - k);
    return scaled(weight * jacobi_factor(u, v, k),
                  point(u.dn * v.cn * v.dn, -k * u.sn * u.cn * v.sn));
}

// Takes Jacobi's elliptic function sn, which folds a grid of wide tiles onto one shape.
VARIATION(jac_sn) {
    Real k = clamp_of(PARAMETER(jac_sn_k, 0.5), -1.0f, 1.0f);
    JacobiValues u = jacobi_of(x, k), v = jacobi_of(y, 1.0f - k);
    return scaled(weight * jacobi_factor(u, v, k), point(u.sn * v.dn, u.cn * u.dn * v.sn * v.cn));
}
