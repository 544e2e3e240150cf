// Formulas in x and y: powers, polynomials, trigonometry and special functions.

// Raises x and y each to a power, which crowds points towards the axes or away from them.
VARIATION(linearT) {
    DEFAULT_IN(jwildfire, linearT_powX, 1.2);
    DEFAULT_IN(jwildfire, linearT_powY, 0.9);
    ALIAS(lT_powX, linearT_powX);
    ALIAS(lT_powY, linearT_powY);
    Real power_x = PARAMETER(linearT_powX, 1);
    Real power_y = PARAMETER(linearT_powY, 1);
    return scaled(weight, point(mirrored_pow(x, power_x), mirrored_pow(y, power_y)));
}

// Raises x, y and z each to a power, which crowds points towards the axes or away from them.
LIFTING_VARIATION(linearT3D) {
    DEFAULT_IN(jwildfire, linearT3D_powX, 1.35);
    DEFAULT_IN(jwildfire, linearT3D_powY, 0.85);
    DEFAULT_IN(jwildfire, linearT3D_powZ, 1.15);
    Real power_x = PARAMETER(linearT3D_powX, 1);
    Real power_y = PARAMETER(linearT3D_powY, 1);
    Real power_z = PARAMETER(linearT3D_powZ, 1);
    return scaled(weight, point3(mirrored_pow(x, power_x), mirrored_pow(y, power_y),
                                 mirrored_pow(z, power_z)));
}

// Bends each axis by the sum of a power, a slope and a shift.
// The weight acts only inside the power.
VARIATION(polynomial) {
    ONLY_IN(fractorium);
    CARRIES_Z(fractorium);
    Real power_x = PARAMETER(polynomial_powx, 1);
    Real power_y = PARAMETER(polynomial_powy, 1);
    Real slope_x = PARAMETER(polynomial_lcx, 0);
    Real slope_y = PARAMETER(polynomial_lcy, 0);
    Real shift_x = PARAMETER(polynomial_scx, 0);
    Real shift_y = PARAMETER(polynomial_scy, 0);
    return point(mirrored_pow(abs(weight) * x, power_x) + slope_x * x + shift_x,
                 mirrored_pow(abs(weight) * y, power_y) + slope_y * y + shift_y);
}

// Bends the plane by any quadratic in x and y.
// The weight scales only x's term in x and y's term in y.
VARIATION(q_ode) {
    DEFAULT_IN(jwildfire, q_ode01, 0);
    DEFAULT_IN(jwildfire, q_ode02, 1);
    DEFAULT_IN(jwildfire, q_ode07, 0);
    DEFAULT_IN(jwildfire, q_ode08, 1);
    NAME_IN(jwildfire, q_ode_q_ode01, q_ode01);
    NAME_IN(jwildfire, q_ode_q_ode02, q_ode02);
    NAME_IN(jwildfire, q_ode_q_ode03, q_ode03);
    NAME_IN(jwildfire, q_ode_q_ode04, q_ode04);
    NAME_IN(jwildfire, q_ode_q_ode05, q_ode05);
    NAME_IN(jwildfire, q_ode_q_ode06, q_ode06);
    NAME_IN(jwildfire, q_ode_q_ode07, q_ode07);
    NAME_IN(jwildfire, q_ode_q_ode08, q_ode08);
    NAME_IN(jwildfire, q_ode_q_ode09, q_ode09);
    NAME_IN(jwildfire, q_ode_q_ode10, q_ode10);
    NAME_IN(jwildfire, q_ode_q_ode11, q_ode11);
    NAME_IN(jwildfire, q_ode_q_ode12, q_ode12);
    Point sum;
    sum.x = PARAMETER(q_ode01, 1);
    sum.x += PARAMETER(q_ode02, -1) * x * weight;
    sum.x += PARAMETER(q_ode03, 0) * x * x;
    sum.x += PARAMETER(q_ode04, 0) * x * y;
    sum.x += PARAMETER(q_ode05, 0) * y;
    sum.x += PARAMETER(q_ode06, 0) * y * y;
    sum.y = PARAMETER(q_ode07, 1);
    sum.y += PARAMETER(q_ode08, 0) * x;
    sum.y += PARAMETER(q_ode09, 0) * x * x;
    sum.y += PARAMETER(q_ode10, 0) * x * y;
    sum.y += PARAMETER(q_ode11, 0) * y * weight;
    sum.y += PARAMETER(q_ode12, 0) * y * y;
    return sum;
}

// Blends x and y with the point's coordinates in a triangle, which tears the plane in four.
VARIATION(barycentroid) {
    CARRIES_Z(fractorium);
    Real a = PARAMETER(barycentroid_a, 1);
    Real b = PARAMETER(barycentroid_b, 0);
    Real c = PARAMETER(barycentroid_c, 0);
    Real d = PARAMETER(barycentroid_d, 1);
    Real area = a * d - b * c; // The triangle's other corners are (a, b) and (c, d).
    Point shares = scaled(area / nonzero(area * area), point(d * x - c * y, a * y - b * x));
    return scaled(weight, point(sign_of(shares.x) * norm_of(shares.x, x),
                                sign_of(shares.y) * norm_of(shares.y, y)));
}

// Unrolls the plane into a band, with the inverse of the radius as x and the angle as y.
// The weight scales only x.
VARIATION(curvature) {
    ONLY_IN(fractorium);
    return point(weight / nonzero(norm_of(x, y)), atan2_from_x(x, y));
}

// Turns space inside out around a rounded square, and pushes the middle apart along the axes.
// JWildfire's modes mix that with an inversion in a diamond. Modes 0 and 1 lose points below z = 0.
FULL_VARIATION(octagon) {
    USES_Z;
    ALIAS(octa_x, octagon_x);
    ALIAS(octa_y, octagon_y);
    ALIAS(octa_z, octagon_z);
    ALIAS(octa_mode, octagon_mode);
    Real gap_x = PARAMETER(octagon_x, 0);
    Real gap_y = PARAMETER(octagon_y, 0);
    Real gap_z = PARAMETER(octagon_z, 0);
    Real mode = clamp_of(rounded(PARAMETER(octagon_mode, 1)), 0.0f, 6.0f);
    Point3 p = point3(x, y, z);
    Point3 parted = point3(x + negated_if(x < 0.0f, gap_x), y + negated_if(y < 0.0f, gap_y),
                           z + negated_if(z < 0.0f, gap_z));
    Real box = nonzero(norm_squared(x * x, y * y) + 2.0f * z * z);
    if (!IN_DIALECT(jwildfire))
        return scaled(weight, either(2.0f * box > weight, scaled(1.0f / box, p), parted));
    Real diamond = nonzero(abs(x) + abs(y) + 2.0f * sqrt(mode > 1.0f ? abs(z) : z));
    Mask is_inside = 2.0f * (mode >= 5.0f ? diamond : box) <= weight;
    Real inner = 1.0f / (mode == 4.0f ? box : diamond) + (mode < 3.0f || mode > 5.0f ? ONE : ZERO);
    Real outer = mode == 1.0f || mode == 2.0f || mode == 6.0f ? ONE : ZERO;
    outer = 1.0f / box + (mode == 1.0f && weight >= 0.0f ? 1.0f / diamond : outer);
    Point3 inverted = scaled(is_inside ? inner : outer, p);
    return scaled(weight, either(is_inside || mode == 1.0f, sum_of(inverted, parted), inverted));
}

// Returns a point of the square from -1 to 1. Each axis takes elliptic's angle, with its own foci.
COSTLY_FUNCTION Point confocal_block(Real x, Real y) {
    return scaled(splat(2.0f / PI), point(confocal(x, y).angle, confocal(y, x).angle));
}

// Squeezes the plane into a block with rounded corners.
VARIATION(block) {
    ONLY_IN(fractorium);
    return scaled(weight, confocal_block(x, y));
}

// Squeezes the plane into a block with rippled edges.
// The weight counts twice.
VARIATION(blocky) {
    Real width = PARAMETER(blocky_x, 1);
    Real height = PARAMETER(blocky_y, 1);
    Real calm = nonzero(PARAMETER(blocky_mp, 4));
    Real ripple = nonzero(1.0f + (cos_of(x) + cos_of(y)) / calm);
    Point p = confocal_block(x, y);
    return scaled(weight * weight / ripple, point(width * p.x, height * p.y));
}

// Doubles the angle, as horseshoe does, and scales by a chosen function of the inverse radius.
VARIATION(excinis) {
    ONLY_IN(fractorium);
    Real stretch = PARAMETER(excinis_lengthscalar, 1);
    Real choice = PARAMETER(excinis_radiusFunc, 0);
    Real core = PARAMETER(excinis_eps, 0.1);
    Real r = stretch * norm_of(x, y), padding = abs(r) > core ? ZERO : negated_if(r < 0.0f, core);
    Real gain = weight / nonzero(r + padding);
    if (any_of(choice >= 4.0f)) gain = 1.0f / nonzero(gain + padding);
    else if (any_of(choice >= 3.0f)) gain = log_of(abs(gain) + abs(padding));
    else if (any_of(choice >= 2.0f)) gain = exp_of(gain);
    else if (any_of(choice >= 1.0f)) gain = cos_of(gain);
    return scaled(gain, complex_mul(point(x, y), point(x, y)));
}

// Opens the plane into a half plane, by its distances and angles to two foci on the x axis.
VARIATION(deltaa) {
    NAME_IN(jwildfire, deltaA, deltaa);
    Point ratio = complex_div(point(x - 1.0f, y), point(x + 1.0f, y));
    return from_polar(weight / length_of(ratio), 0.5f * atan2_from_x(ratio.x, ratio.y));
}

// Splits the plane into two fans that open to the left and the right.
VARIATION(bisplit) {
    ONLY_IN(fractorium);
    Point unit = cos_sin(x);
    return scaled(0.1f * weight / unit.y, point(unit.x * cos_of(y), -y));
}

// Splits the plane into two fans, as bisplit does, but larger and from any centre.
// It hides the points that would go to infinity, and shows all others.
FULL_VARIATION(bsplit) {
    ONLY_IN(jwildfire);
    Real shift_x = PARAMETER(bsplit_x, 0);
    Real shift_y = PARAMETER(bsplit_y, 0);
    Point unit = cos_sin(x + shift_x);
    state.hidden = x + shift_x == 0.0f;
    Point fan = scaled(weight / unit.y, point(unit.x * cos_of(y + shift_y), shift_y - y));
    return either(state.hidden, point3(ZERO, ZERO, ZERO), lifted(fan, carried_z));
}

// Pours the plane into a large square, from which streaks shoot out.
// Fractorium takes the secant of y for both axes.
VARIATION(funnel) {
    Real size = PI * rounded(PARAMETER(funnel_effect, 8));
    Real gain_y = size + 1.0f / nonzero(cos_of(y));
    Real gain_x = IN_DIALECT(jwildfire) ? size + 1.0f / nonzero(cos_of(x)) : gain_y;
    return scaled(weight, point(gain_x * tanh_of(x), gain_y * tanh_of(y)));
}

// Stretches each axis by its tangent, and swings the result about in rings.
// JWildfire drops the x and y summed so far, and loses points where a or b makes the root fail.
FULL_VARIATION(squirrel) {
    Real a = PARAMETER(squirrel_a, 1);
    Real b = PARAMETER(squirrel_b, 1);
    Real level = a * x * x + b * y * y;
    if (IN_DIALECT(jwildfire)) clear_plane_sum(state);
    else level = max_of(level, 0.0f);
    Point swing = from_polar(weight, sqrt(level));
    return point3(swing.x * tan_of(x), swing.y * tan_of(y), carried_z);
}

// Turns the plane inside out, with x held in bounds and y rippled in rings.
VARIATION(tancos) {
    Real r2 = nonzero(norm_squared(x, y));
    return scaled(2.0f * weight / r2, point(x * tanh_of(r2), y * cos_of(r2)));
}

// Flings upright strips of the plane outward, by the squared cosecant of x.
VARIATION(csc_squared) {
    ONLY_IN(jwildfire);
    Real strength = PARAMETER(csc_squared_csc_div, 1);
    Real cosine_width = PARAMETER(csc_squared_cos_div, 1);
    Real tangent_width = PARAMETER(csc_squared_tan_div, 1);
    Real exponent = PARAMETER(csc_squared_csc_pow, 0.5);
    Real base = PI * PARAMETER(csc_squared_pi_mult, 0.5);
    Real offset = PARAMETER(csc_squared_csc_add, 0.25);
    Real height = PARAMETER(csc_squared_scale_y, 1);
    Real cosecant = strength / (cos_of(x / cosine_width) * tan_of(x / tangent_width));
    Real gain = signed_pow(squared(cosecant) + base, exponent) + offset;
    return scaled(weight * gain, point(x, height * y));
}

// Squeezes y, x or both into a band by the arctangent.
VARIATION(atan) {
    ALIAS(atanMode, atan_Mode);
    ALIAS(atanStretch, atan_Stretch);
    ONLY_IN(jwildfire);
    Real mode = rounded(PARAMETER(atan_Mode, 0));
    Real stretch = PARAMETER(atan_Stretch, 1);
    Point squeezed = scaled(splat(2.0f / PI), point(atan_of(stretch * x), atan_of(stretch * y)));
    return scaled(weight, point(mode <= 0.0f ? x : squeezed.x, mode == 1.0f ? y : squeezed.y));
}

// Returns a logistic curve from -1 to 1. A steepness within 1 of zero is inverted, and if it is
// also negative, the curve runs from -3 to -1.
FUNCTION Real logistic_axis(Real value, Real steepness) {
    Mask is_inverted = abs(steepness) < 1.0f && steepness != 0.0f;
    Real rise = 1.0f + tanh_of(2.5f * value * (is_inverted ? 1.0f / steepness : steepness));
    return negated_if(is_inverted && steepness < 0.0f, rise) - 1.0f;
}

// Squeezes the plane into a square by an S-shaped curve, which crowds points at its edges.
VARIATION(sigmoid) {
    Real steep_x = PARAMETER(sigmoid_shiftx, 1);
    Real steep_y = PARAMETER(sigmoid_shifty, 1);
    return scaled(abs(weight), point(logistic_axis(x, steep_x), logistic_axis(y, steep_y)));
}

// Returns the error function by Abramowitz and Stegun's 7.1.26, or by its series near zero.
COSTLY_FUNCTION Real error_function(Real value) {
    Real t = 1.0f / (1.0f + 0.3275911f * abs(value)), s = value * value;
    Real tail = 1.421413741f + t * (-1.453152027f + t * 1.061405429f);
    Real rest = t * (0.254829592f + t * (-0.284496736f + t * tail)) * exp_of(-s);
    Real series = 1.12837917f * value * (1.0f + s * (0.1f * s - 1.0f / 3.0f));
    return s < 0.01f ? series : negated_if(value < 0.0f, 1.0f - rest);
}

// Squeezes the plane into a square by the error function.
VARIATION(erf) { return scaled(weight, point(error_function(x), error_function(y))); }

// Squeezes space into a cube by the error function.
LIFTING_VARIATION(erf3D) {
    ONLY_IN(jwildfire);
    return scaled(weight, point3(error_function(x), error_function(y), error_function(z)));
}

FUNCTION Real erf_or_inverse(Real value, Real r2) {
    return abs(value) < 2.0f ? error_function(value) : value / r2;
}

// Squeezes the middle of space into a cube, and turns the rest inside out within it.
FULL_VARIATION(xerf) {
    Real r2 = norm_squared(x, y) + z * z;
    Point3 p = point3(erf_or_inverse(x, r2), erf_or_inverse(y, r2), erf_or_inverse(z, r2));
    return scaled(weight, p);
}

// Returns the logarithm of the gamma function of a positive number. It sums Stirling's series three
// steps further on, where that is accurate, and then steps back.
FUNCTION Real log_gamma(Real value) {
    Real n = value + 3.0f, correction = (1.0f - 1.0f / (30.0f * n * n)) / (12.0f * n);
    Real stirling = (n - 0.5f) * log_of(n) - n + 0.918938533f + correction; // log(tau) / 2
    return stirling - log_of(value * (value + 1.0f) * (value + 2.0f));
}

// Unrolls the plane into a band that is folded over, by the gamma function of the radius.
VARIATION(gamma) { return scaled(weight, point(log_gamma(norm_of(x, y)), atan2_from_x(x, y))); }
