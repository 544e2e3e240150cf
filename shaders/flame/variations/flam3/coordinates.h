// Variations that convert a point to or from another system of coordinates.

// Unrolls the plane around the origin, so that angle becomes x and radius becomes y.
VARIATION(polar) {
    CARRIES_Z(fractorium);
    return scaled(weight, point(atan2_from_y(x, y) * (1.0f / PI), norm_of(x, y) - 1.0f));
}

// Unrolls the plane around the origin, so that angle becomes x and log radius becomes y.
VARIATION(polar2) {
    CARRIES_Z(fractorium);
    return scaled(weight / PI, point(atan2_from_y(x, y), 0.5f * log_of(norm_squared(x, y))));
}

// Unrolls the plane around two poles, at x = -1 and x = 1, into a horizontal band.
VARIATION(bipolar) {
    CARRIES_Z(fractorium);
    Real shift = PARAMETER(bipolar_shift, 0);
    Real ratio = norm_squared(x + 1.0f, y) / norm_squared(x - 1.0f, y);
    Real half_turns = atan2_from_x(norm_squared(x, y) - 1.0f, 2.0f * y) * (1.0f / PI) - shift;
    half_turns -= 2.0f * round_even(0.5f * half_turns);
    return scaled(weight, point(log_of(ratio) * (1.0f / TAU), half_turns));
}

// Bends the plane around two poles, like the field lines of a magnet.
// It takes bipolar coordinates about (-weight, 0) and (weight, 0), halves them, and reads them as
// polar coordinates.
LIFTING_VARIATION(flux) {
    DEFAULT_IN(jwildfire, flux_spread, 0.3);
    Real spread = PARAMETER(flux_spread, 0);
    Real ratio = norm_squared(x + weight, y) / norm_squared(x - weight, y);
    Real between = atan2_from_x(x - weight, y) - atan2_from_x(x + weight, y);
    Point bent = from_polar(weight * (2.0f + spread) * sqrt(sqrt(ratio)), 0.5f * between);
    return lifted(bent, IN_DIALECT(jwildfire) ? carried_z : z); // Fractorium does not weight z.
}

// Elliptic coordinates: the ellipse and the hyperbola through a point, with foci at -1 and 1.
struct Confocal {
    Real level; // flam3's stand-in for acosh of the semi-major axis
    Real angle; // from the y axis to the hyperbola's asymptote
};

FUNCTION Confocal confocal(Real x, Real y) {
    // `slack` averages the distances to the foci, minus their x parts, without cancellation.
    Real outer = abs(x) + 1.0f, inner = abs(abs(x) - 1.0f), squared = y * y;
    Real slack = 0.5f * (squared / (norm_of(outer, y) + outer)
                         + squared / max_of(norm_of(inner, y) + inner, 1e-30f));
    Real past_one = slack + max_of(abs(x) - 1.0f, 0.0f);
    Real past_x = slack + max_of(1.0f - abs(x), 0.0f);
    Confocal found;
    found.level = log_of(1.0f + past_one + sqrt(past_one));
    found.angle = atan2_from_x(sqrt(past_x * (1.0f + past_one + abs(x))), x);
    return found;
}

// Unrolls the ellipses around two foci, at x = -1 and x = 1, into an upright band.
// In JWildfire, mode 1 picks the upper or the lower half of the band at random.
VARIATION(elliptic) {
    DEFAULT_IN(jwildfire, elliptic_mode, 1);
    Real mode = ADDED_PARAMETER(elliptic_mode, 0);
    Confocal found = confocal(x, y);
    Mask is_above = y <= 0.0f;
    if (IN_DIALECT(jwildfire) && any_of(rounded(mode) == 1.0f)) is_above = random_coin(random);
    return scaled(weight * (2.0f / PI), point(found.angle, negated_if(is_above, found.level)));
}

// Winds the ellipses around two foci, at x = -1 and x = 1, into a disc.
VARIATION(edisc) {
    Confocal found = confocal(x, y);
    Point unit = cos_sin(negated_if(y > 0.0f, found.level));
    SinhCosh hyper = sinh_cosh(found.angle - 0.5f * PI);
    return scaled(weight / 11.57034632f,
                  point(hyper.cosh_value * unit.x, hyper.sinh_value * unit.y));
}
