// Variations that ripple each axis.

// Takes the sine of x and of y, which folds the whole plane into a square.
VARIATION(sinusoidal) {
    CARRIES_Z(fractorium);
    return scaled(weight, point(sin_of(x), sin_of(y)));
}

// Wraps the plane around an upright cylinder, which is seen from the side.
// JWildfire's is flat. Its cylinder_apo has the depth.
LIFTING_VARIATION(cylinder) {
    USES_Z;
    Real height = carried_z;
    if (!IN_DIALECT(jwildfire)) height = weight * cos_of(x);
    return lifted(scaled(weight, point(sin_of(x), y)), height);
}

// Maps (x, y) to (sin x / cos y, tan y), which makes an hourglass that flares to infinity.
VARIATION(tangent) {
    Point unit = cos_sin(y);
    return scaled(weight / unit.x, point(sin_of(x), unit.y));
}

// Keeps x and takes y from the secant of the radius, which makes curves that shoot up and down.
VARIATION(secant2) {
    Real wave = cos_of(weight * norm_of(x, y));
    return scaled(weight, point(x, (1.0f - abs(wave)) / wave));
}

// Ripples x and y with sine waves whose size and length come from the xform's coefficients.
VARIATION(waves) {
    Real across = sin_of(y * (1.0f / (xform.e * xform.e + TINY)));
    Real down = sin_of(x * (1.0f / (xform.f * xform.f + TINY)));
    return scaled(weight, point(x + xform.b * across, y + xform.d * down));
}

// Ripples x and y with sine waves of adjustable size and frequency.
// Fractorium also ripples z, in rings around the origin.
LIFTING_VARIATION(waves2) {
    CARRIES_Z(fractorium);
    USES_Z;
    DEFAULT_IN(fractorium, waves2_freqx, 2);
    DEFAULT_IN(fractorium, waves2_freqy, 2);
    DEFAULT_IN(jwildfire, waves2_scalex, 0.25);
    DEFAULT_IN(jwildfire, waves2_scaley, 0.5);
    DEFAULT_IN(jwildfire, waves2_freqx, 1.570796326794897);
    DEFAULT_IN(jwildfire, waves2_freqy, 0.7853981633974483);
    Real size_x = PARAMETER(waves2_scalex, 0);
    Real size_y = PARAMETER(waves2_scaley, 0);
    Real rate_x = PARAMETER(waves2_freqx, 0);
    Real rate_y = PARAMETER(waves2_freqy, 0);
    Real size_z = ADDED_PARAMETER(waves2_scalez, 0);
    Real rate_z = ADDED_PARAMETER(waves2_freqz, 0);
    Point rippled = point(x + size_x * sin_of(rate_x * y), y + size_y * sin_of(rate_y * x));
    Real height = carried_z;
    if (IN_DIALECT(fractorium)) height += weight * size_z * sin_of(rate_z * norm_of(x, y));
    return lifted(scaled(weight, rippled), height);
}

FUNCTION Point apply_popcorn(Real x, Real y, Point size, Real rate) {
    return point(x + size.x * sin_of(tan_of(rate * y)), y + size.y * sin_of(tan_of(rate * x)));
}

// Jitters x and y with bursts of fine ripples, sized by the xform's offsets.
VARIATION(popcorn) {
    return scaled(weight, apply_popcorn(x, y, point(splat(xform.e), splat(xform.f)), splat(3.0f)));
}

// Jitters x and y with bursts of fine ripples, of adjustable size and frequency.
VARIATION(popcorn2) {
    DEFAULT_IN(fractorium, popcorn2_x, 0.1);
    DEFAULT_IN(fractorium, popcorn2_y, 0.1);
    DEFAULT_IN(fractorium, popcorn2_c, 3);
    DEFAULT_IN(jwildfire, popcorn2_x, 1);
    DEFAULT_IN(jwildfire, popcorn2_y, 0.5);
    DEFAULT_IN(jwildfire, popcorn2_c, 1.5);
    Real size_x = PARAMETER(popcorn2_x, 0);
    Real size_y = PARAMETER(popcorn2_y, 0);
    Real rate = PARAMETER(popcorn2_c, 0);
    return scaled(weight, apply_popcorn(x, y, point(size_x, size_y), rate));
}

// Folds the plane into smooth, overlapping veils with Peter de Jong's map.
VARIATION(pdj) {
    CARRIES_Z(fractorium);
    DEFAULT_IN(jwildfire, pdj_a, 1);
    DEFAULT_IN(jwildfire, pdj_b, 2);
    DEFAULT_IN(jwildfire, pdj_c, 3);
    DEFAULT_IN(jwildfire, pdj_d, 4);
    Real a = PARAMETER(pdj_a, 0);
    Real b = PARAMETER(pdj_b, 0);
    Real c = PARAMETER(pdj_c, 0);
    Real d = PARAMETER(pdj_d, 0);
    return scaled(weight, point(sin_of(a * y) - cos_of(b * x), sin_of(c * x) - cos_of(d * y)));
}

// Ripples the plane with waves that grow with the distance from the axes.
VARIATION(auger) {
    CARRIES_Z(fractorium);
    DEFAULT_IN(fractorium, auger_freq, 5);
    DEFAULT_IN(fractorium, auger_scale, 0.1);
    DEFAULT_IN(jwildfire, auger_sym, 0.1);
    DEFAULT_IN(jwildfire, auger_scale, 0.9);
    Real symmetry = PARAMETER(auger_sym, 0);
    Real depth = PARAMETER(auger_weight, 0.5);
    Real rate = PARAMETER(auger_freq, 1);
    Real size = PARAMETER(auger_scale, 1);
    Real across = symmetry * depth * (0.5f * size + abs(x)) * sin_of(rate * y);
    Real down = depth * (0.5f * size + abs(y)) * sin_of(rate * x);
    return scaled(weight, point(x + across, y + down));
}

FUNCTION Real gaussian_bump(Real value, Real width) {
    return exp_of(-value * value / max_of(width * width, 1e-20f));
}

// Pushes a bell-shaped bump into the plane along each axis.
VARIATION(curve) {
    DEFAULT_IN(jwildfire, curve_xamp, 0.25);
    DEFAULT_IN(jwildfire, curve_yamp, 0.5);
    Real size_x = PARAMETER(curve_xamp, 0);
    Real size_y = PARAMETER(curve_yamp, 0);
    Real width_x = PARAMETER(curve_xlength, 1);
    Real width_y = PARAMETER(curve_ylength, 1);
    return scaled(weight, point(x + size_x * gaussian_bump(y, width_x),
                                y + size_y * gaussian_bump(x, width_y)));
}

// Flips the band between a damped wave and its mirror image upside down.
VARIATION(oscilloscope) {
    ALIAS(oscope_separation, oscilloscope_separation);
    ALIAS(oscope_frequency, oscilloscope_frequency);
    ALIAS(oscope_amplitude, oscilloscope_amplitude);
    ALIAS(oscope_damping, oscilloscope_damping);
    Real base = PARAMETER(oscilloscope_separation, 1);
    Real rate = PARAMETER(oscilloscope_frequency, 3.141592653589793);
    Real size = PARAMETER(oscilloscope_amplitude, 1);
    Real damping = PARAMETER(oscilloscope_damping, 0);
    Real wave = base + size * exp_of(-damping * abs(x)) * cos_of(TAU * rate * x);
    return scaled(weight, point(x, negated_if(abs(y) <= wave, y)));
}
