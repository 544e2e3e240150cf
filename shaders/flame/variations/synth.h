// The variation synth, which builds a wave from five layers as a synthesizer does.
//
// The wave rests at 1. A mode chooses where to read it, and then what to do with the readings.

// The modes, by Fractorium's numbers.
#define SYNTH_SPHERICAL 0u
#define SYNTH_BUBBLE 1u
#define SYNTH_OLD_BLUR 2u
#define SYNTH_BLUR 3u
#define SYNTH_ZIGZAG 4u
#define SYNTH_SCALE_RADIUS 5u
#define SYNTH_SCALE_X 6u
#define SYNTH_SCALE_Y 7u
#define SYNTH_SCALE_XY 8u
#define SYNTH_SHIFT_X 9u
#define SYNTH_SHIFT_Y 10u
#define SYNTH_SHIFT_XY 11u
#define SYNTH_SINUSOIDAL 12u
#define SYNTH_SWIRL 13u
#define SYNTH_HYPERBOLIC 14u
#define SYNTH_JULIA 15u
#define SYNTH_DISC 16u
#define SYNTH_RINGS 17u
#define SYNTH_CYLINDER 18u
#define SYNTH_RING_BLUR 19u
#define SYNTH_OUTLINE_BLUR 20u
#define SYNTH_TURN 21u
#define SYNTH_TURN_AND_STRETCH 22u
#define SYNTH_SHIFT_SIDEWAYS 23u
#define SYNTH_MIRROR_Y 24u
#define SYNTH_MIRROR_XY 25u
#define SYNTH_SPHERICAL2 26u

// Returns the mode as a plain number, which a bisection finds.
FUNCTION uint synth_mode_of(Real number) {
    uint mode = 0u;
    for (uint stride = 16u; stride > 0u; stride /= 2u)
        if (any_of(number >= float(mode + stride))) mode += stride;
    return mode < SYNTH_SPHERICAL2 ? mode : SYNTH_SPHERICAL2;
}

// JWildfire counts the modes from sinusoidal to cylinder from 1001, and puts the plain turn later.
FUNCTION Real synth_number_from_jwildfire(Real number) {
    Real later = number == 14.0f || number == 15.0f ? number + 8.0f : number + 7.0f;
    later = number == 16.0f ? splat(float(SYNTH_TURN)) : later;
    later = number > 1000.0f ? number - 1001.0f + float(SYNTH_SINUSOIDAL) : later;
    return number < float(SYNTH_SINUSOIDAL) ? number : later;
}

FUNCTION bool synth_among(uint mode, uint first, uint last) {
    return mode >= first && mode <= last;
}

struct SynthLayer {
    Real size, shape, skew, rate, phase, blend;
};

struct Synth {
    Real base, share;
    SynthLayer b, c, d, e, f;
};

// Returns a sine, cosine, square, saw, triangle, concave, convex, polygon or inverse polygon wave,
// for `t` from 0 to 1. As in both programs, the triangle rises only half way before it jumps.
FUNCTION Real synth_shape(Real shape, Real t, Real sides) {
    if (any_of(shape < 2.0f)) return cos_sin_turns(shape == 1.0f ? t + 0.25f : t).y;
    if (any_of(shape == 2.0f)) return t > 0.5f ? ONE : -ONE;
    if (any_of(shape == 3.0f)) return 1.0f - 2.0f * t;
    if (any_of(shape == 4.0f)) return t > 0.5f ? 3.0f - 4.0f * t : 2.0f * t - 1.0f;
    if (any_of(shape == 5.0f)) return 8.0f * squared(t - 0.5f) - 1.0f;
    if (any_of(shape == 6.0f)) return 2.0f * sqrt(t) - 1.0f;
    Real versine = 2.0f * squared(cos_sin_turns(0.5f * (t - 0.5f) / sides).y);
    Real bulge = versine / nonzero(1.0f - versine);
    return shape == 7.0f ? bulge : 1.0f / nonzero(bulge);
}

// Blends one layer into the wave so far, by sum, product, maximum or minimum.
COSTLY_FUNCTION Real with_synth_layer(Real wave, Real base, SynthLayer layer, Real at) {
    if (any_of(layer.size == 0.0f)) return wave;
    Real middle = 0.5f + 0.5f * layer.skew;
    Real past = fraction_of((layer.rate * at + layer.phase) / TAU) - middle;
    Real t = 0.5f + 0.5f * past / nonzero(past > 0.0f ? 1.0f - middle : middle);
    Real term = layer.size * synth_shape(layer.shape, t, layer.rate);
    if (any_of(layer.blend < 2.0f)) return wave + (layer.blend == 1.0f ? wave * term : term);
    return layer.blend == 2.0f ? max_of(wave, base + term) : min_of(wave, base + term);
}

FUNCTION Real synth_wave(Synth synth, Real at) {
    Real wave = with_synth_layer(synth.base, synth.base, synth.b, at);
    wave = with_synth_layer(wave, synth.base, synth.c, at);
    wave = with_synth_layer(wave, synth.base, synth.d, at);
    wave = with_synth_layer(wave, synth.base, synth.e, at);
    wave = with_synth_layer(wave, synth.base, synth.f, at);
    return lerp_of(ONE, wave, synth.share);
}

// Multiplies a value by a factor. If that is eased, two quadratic Bezier arcs take 1 to the factor
// and leave large values alone. The programs differ in where the second arc ends.
COSTLY_FUNCTION Real synth_scaled(Real value, Real factor, Mask is_eased, bool ends_early) {
    if (!any_of(is_eased)) return value * factor;
    Real size = abs(value), gain = max_of(abs(factor), TINY), slope = min_of(gain, 1.0f / gain);
    Real end = max_of(2.0f * gain, ends_early ? 2.0f - gain : 1.0f / gain);
    Real rising = size / (slope + sqrt(slope * slope + (1.0f - 2.0f * slope) * size));
    Real falling = gain < 1.0f ? 1.0f - sqrt((size - 1.0f) / (end - 1.0f))
                               : gain - sqrt(squared(gain - 1.0f) + size - 1.0f);
    size += (gain - 1.0f) * squared(size <= 1.0f ? rising : size > end ? ZERO : falling);
    return negated_if(value < 0.0f, negated_if(factor < 0.0f, size));
}

// Returns the radius that a blurring mode draws, before the wave acts on it.
FUNCTION Real synth_blur_radius(uint mode, Real power, INOUT(Random) random) {
    Real draw = random_uniform(random);
    if (mode == SYNTH_OUTLINE_BLUR) return 0.1f * pow_of(draw + TINY, power);
    Real mean = 0.5f * (draw + random_uniform(random));
    if (mode == SYNTH_OLD_BLUR) return (2.0f * mean + 0.002f * random_uniform(random)) / 2.002f;
    if (mode == SYNTH_BLUR) return pow_of(mean + TINY, -power);
    return 1.0f + 0.2f * power * (mean - 0.5f);
}

// Shapes a blur, or bends the plane, with a wave that is built from five adjustable layers.
// In the rings mode Fractorium swaps radius and angle, and its plain turn stretches too.
// JWildfire's disc mode discards the sum so far.
FULL_VARIATION(synth) {
    MAX_TURNS(5);
    DEFAULT_IN(jwildfire, synth_a, 1);
    DEFAULT_IN(jwildfire, synth_mix, 1);
    Synth synth;
    synth.base = PARAMETER(synth_a, 0);
    Real number = rounded(PARAMETER(synth_mode, 3));
    Real power = PARAMETER(synth_power, -2);
    synth.share = PARAMETER(synth_mix, 0);
    Mask is_eased = rounded(PARAMETER(synth_smooth, 0)) > 0.0f;
    synth.b.size = PARAMETER(synth_b, 0);
    synth.b.shape = rounded(PARAMETER(synth_b_type, 0));
    synth.b.skew = PARAMETER(synth_b_skew, 0);
    synth.b.rate = PARAMETER(synth_b_frq, 1);
    synth.b.phase = PARAMETER(synth_b_phs, 0);
    synth.b.blend = rounded(PARAMETER(synth_b_layer, 0));
    synth.c.size = PARAMETER(synth_c, 0);
    synth.c.shape = rounded(PARAMETER(synth_c_type, 0));
    synth.c.skew = PARAMETER(synth_c_skew, 0);
    synth.c.rate = PARAMETER(synth_c_frq, 1);
    synth.c.phase = PARAMETER(synth_c_phs, 0);
    synth.c.blend = rounded(PARAMETER(synth_c_layer, 0));
    synth.d.size = PARAMETER(synth_d, 0);
    synth.d.shape = rounded(PARAMETER(synth_d_type, 0));
    synth.d.skew = PARAMETER(synth_d_skew, 0);
    synth.d.rate = PARAMETER(synth_d_frq, 1);
    synth.d.phase = PARAMETER(synth_d_phs, 0);
    synth.d.blend = rounded(PARAMETER(synth_d_layer, 0));
    synth.e.size = PARAMETER(synth_e, 0);
    synth.e.shape = rounded(PARAMETER(synth_e_type, 0));
    synth.e.skew = PARAMETER(synth_e_skew, 0);
    synth.e.rate = PARAMETER(synth_e_frq, 1);
    synth.e.phase = PARAMETER(synth_e_phs, 0);
    synth.e.blend = rounded(PARAMETER(synth_e_layer, 0));
    synth.f.size = PARAMETER(synth_f, 0);
    synth.f.shape = rounded(PARAMETER(synth_f_type, 0));
    synth.f.skew = PARAMETER(synth_f_skew, 0);
    synth.f.rate = PARAMETER(synth_f_frq, 1);
    synth.f.phase = PARAMETER(synth_f_phs, 0);
    synth.f.blend = rounded(PARAMETER(synth_f_layer, 0));
    bool is_jwildfire = IN_DIALECT(jwildfire);
    if (is_jwildfire) {
        if (any_of(number < 0.0f || (number > 19.0f && abs(number - 1004.0f) > 3.0f)))
            return point3(ZERO, ZERO, carried_z);
        number = synth_number_from_jwildfire(number);
    }
    uint mode = synth_mode_of(number);
    if (is_jwildfire && mode == SYNTH_DISC) clear_plane_sum(state);

    // Find the polar coordinates, which a blur draws at random.
    Real r = norm_of(x, y), angle = atan2_from_y(x, y);
    if (synth_among(mode, SYNTH_OLD_BLUR, SYNTH_ZIGZAG) ||
        synth_among(mode, SYNTH_RING_BLUR, SYNTH_OUTLINE_BLUR)) {
        r = synth_blur_radius(mode, power, random);
        Real draw = random_signed(random);
        angle = mode == SYNTH_ZIGZAG ? 2.0f * asin_of(draw) : PI * draw;
    }
    Real raised = pow_of(r + TINY, power);
    if (mode == SYNTH_SPHERICAL) r *= raised;
    if (mode == SYNTH_BUBBLE) r /= 1.0f + 0.25f * r * r;
    if (mode == SYNTH_RINGS) {
        Real width = power * power + TINY;
        Real ringed = r * (2.0f - width) - 2.0f * width * floor(0.5f * r / width + 0.5f);
        r = is_jwildfire ? ringed : angle;
        angle = is_jwildfire ? angle : ringed;
    }

    // Read the wave: at x and y, or twice a quarter turn apart, or just once.
    bool is_mirror = mode == SYNTH_MIRROR_Y || mode == SYNTH_MIRROR_XY;
    bool is_by_axes = synth_among(mode, SYNTH_SCALE_X, SYNTH_SINUSOIDAL) || is_mirror;
    Real at = is_by_axes || mode == SYNTH_CYLINDER ? x : angle;
    if (mode == SYNTH_SWIRL || synth_among(mode, SYNTH_TURN, SYNTH_SHIFT_SIDEWAYS)) at = raised;
    if (mode == SYNTH_DISC) at = PI * raised;
    if (mode == SYNTH_JULIA) at = 0.5f * angle + PI * random_below(splat(2.0f), random);
    Real wave = synth_wave(synth, at), other = ONE;
    if (is_by_axes || synth_among(mode, SYNTH_SWIRL, SYNTH_CYLINDER))
        other = synth_wave(synth, is_by_axes ? y : at + 0.5f * PI);
    Point swing = point(wave - 1.0f, other - 1.0f), unit = swap_xy(cos_sin(at)), p;

    if (is_by_axes) {
        p = sum_of(point(x, y), swap_xy(swing));
        if (synth_among(mode, SYNTH_SCALE_X, SYNTH_SCALE_XY))
            p = point(synth_scaled(x, other, is_eased, is_jwildfire),
                      synth_scaled(y, wave, is_eased, is_jwildfire));
        if (is_mirror) p = point(2.0f * swing.y - x, 2.0f * swing.x - y);
        if (mode == SYNTH_SINUSOIDAL)
            p = sum_of(swing, scaled(1.0f - synth.share, point(unit.x, sin_of(y))));
        if (mode == SYNTH_SCALE_X || mode == SYNTH_SHIFT_X) p.y = y;
        if (mode == SYNTH_SCALE_Y || mode == SYNTH_SHIFT_Y || mode == SYNTH_MIRROR_Y) p.x = x;
    } else if (synth_among(mode, SYNTH_SWIRL, SYNTH_CYLINDER)) {
        // These are flam3's variations, with the wave worked into their sine and cosine.
        p = either(is_eased, sum_of(swing, scaled(1.0f - synth.share, unit)),
                   point(wave * unit.x, other * unit.y));
        if (mode == SYNTH_SWIRL) p = complex_mul(p, point(x, y));
        if (mode == SYNTH_HYPERBOLIC) p = point(p.x / raised, p.y * raised);
        if (mode == SYNTH_JULIA) p = scaled(sqrt(raised), swap_xy(p));
        if (mode == SYNTH_DISC) p = scaled(angle / PI, p);
        if (mode == SYNTH_RINGS) p = scaled(r, p);
        if (mode == SYNTH_CYLINDER) p = scaled(raised, point(p.x, y));
    } else if (mode == SYNTH_SHIFT_SIDEWAYS) {
        p = sum_of(point(x, y), from_polar(swing.x, -angle));
    } else if (synth_among(mode, SYNTH_TURN, SYNTH_TURN_AND_STRETCH)) {
        p = swap_xy(from_polar(is_jwildfire && mode == SYNTH_TURN ? r : raised, angle + swing.x));
    } else {
        Real reach = mode == SYNTH_OLD_BLUR ? raised : r;
        reach = synth_scaled(reach, wave, is_eased, is_jwildfire);
        if (mode == SYNTH_OLD_BLUR) reach *= r;
        if (mode == SYNTH_OUTLINE_BLUR) reach = wave + r;
        if (mode == SYNTH_SPHERICAL2) reach = signed_pow(reach, power);
        p = scaled(reach, unit);
        if (mode == SYNTH_ZIGZAG) p = point(angle / PI, reach - 1.0f);
    }
    return lifted(scaled(weight, p), carried_z);
}
