// Variations that lay waves and ripples over the plane.

// Moves each coordinate by a sine wave of the other.
FUNCTION Point crossed_ripples(Point p, Point size, Point rate) {
    return point(p.x + size.x * sin_of(rate.x * p.y), p.y + size.y * sin_of(rate.y * p.x));
}

// Takes a random complex root, then ripples it with waves that can grow away from the axes.
// The weight counts twice.
VARIATION(wavesn) {
    ONLY_IN(fractorium);
    Point rate, size, growth;
    rate.x = PARAMETER(wavesn_freqx, 2);
    rate.y = PARAMETER(wavesn_freqy, 2);
    size.x = PARAMETER(wavesn_scalex, 1);
    size.y = PARAMETER(wavesn_scaley, 1);
    growth.x = PARAMETER(wavesn_incx, 0);
    growth.y = PARAMETER(wavesn_incy, 0);
    Real degree = PARAMETER(wavesn_power, 1);
    degree = degree == 0.0f ? splat(2.0f) : degree;
    Real branch = random_below(floor(abs(degree)), random);
    Point root = scaled(weight, root_on_branch(x, y, degree, ONE, branch));
    size = sum_of(size, point(growth.x * abs(root.x), growth.y * abs(root.y)));
    return scaled(weight, crossed_ripples(root, scaled(splat(0.5f), size), rate));
}

// Ripples x, y and z with sine waves of one size and frequency.
LIFTING_VARIATION(waves2_3D) {
    USES_Z;
    Real rate = PARAMETER(waves2_3D_freq, 2);
    Real size = PARAMETER(waves2_3D_scale, 1);
    Point moved = crossed_ripples(point(x, y), point(size, size), point(rate, rate));
    return scaled(weight, lifted(moved, z + size * sin_of(0.5f * rate * (x + y))));
}

// Returns Bessel's J1: near 0 from his integral by the midpoint rule, and else by Hankel's series.
FUNCTION Real bessel_wave(Real u) {
    Real integral = ZERO, t = abs(u), s = 1.0f / (t * t);
    for (float node = 0.5f; node < 4.0f; node += 1.0f) {
        Real sine = sin_of(splat(node * PI / 8.0f));
        integral += 0.25f * sine * sin_of(u * sine);
    }
    Point series = point(1.0f + 15.0f / 128.0f * s, (3.0f / 8.0f - 105.0f / 1024.0f * s) / t);
    Real tail = sqrt(2.0f / (PI * t)) * rotated_by(series, t - 0.75f * PI).x;
    return t < 6.0f ? integral : negated_if(u < 0.0f, tail);
}

// Returns the sine of a power. Powers next to 0 stand for the elliptic sine and for J1.
COSTLY_FUNCTION Real waves2b_wave(Real value, Real rate, Real power, Real complement) {
    if (any_of(abs(power) >= 1e-4f)) {
        Real raised = pow_of(abs(value) + TINY, clamp_of(power, -10.0f, 10.0f));
        return sin_of(rate * negated_if(value < 0.0f, raised));
    }
    if (any_of(power < 0.0f)) return bessel_wave(rate * value);
    return jacobi_of(rate * value, clamp_of(complement, -1.0f, 1.0f)).sn;
}

// Goes from one size on an axis to another far from it.
FUNCTION Real waves2b_size(Real value, Real on_axis, Real far_off, Real spread) {
    Real divisor = spread + value * value;
    return lerp_of(far_off, on_axis, (divisor < TINY ? ONE : spread) / divisor);
}

// Ripples x and y with waves whose length and size change away from the axes.
VARIATION(waves2b) {
    MAX_TURNS(8);
    DEFAULT_IN(jwildfire, waves2b_freqx, 1.5);
    DEFAULT_IN(jwildfire, waves2b_freqy, 2.5);
    DEFAULT_IN(jwildfire, waves2b_pwy, 1.5);
    DEFAULT_IN(jwildfire, waves2b_scalex, 2);
    DEFAULT_IN(jwildfire, waves2b_scaley, 0.75);
    DEFAULT_IN(jwildfire, waves2b_scaleinfy, 1.5);
    Point rate, power, size, far_size;
    rate.x = PARAMETER(waves2b_freqx, 2);
    rate.y = PARAMETER(waves2b_freqy, 2);
    power.x = PARAMETER(waves2b_pwx, 1);
    power.y = PARAMETER(waves2b_pwy, 1);
    size.x = PARAMETER(waves2b_scalex, 1);
    far_size.x = PARAMETER(waves2b_scaleinfx, 1);
    size.y = PARAMETER(waves2b_scaley, 1);
    far_size.y = PARAMETER(waves2b_scaleinfy, 1);
    Real spread = PARAMETER(waves2b_unity, 1);
    Real complement = PARAMETER(waves2b_jacok, 0.25);
    Real across = waves2b_wave(y, rate.x, power.x, complement);
    Real down = waves2b_wave(x, rate.y, power.y, complement);
    return scaled(weight, point(x + across * waves2b_size(x, size.x, far_size.x, spread),
                                y + down * waves2b_size(y, size.y, far_size.y, spread)));
}

// Ripples x and y with sine waves that fade in outside a calm circle.
VARIATION(waves2_radial) {
    NAME_IN(jwildfire, waves2_radial_w2r_freqx, waves2_radial_freqx);
    NAME_IN(jwildfire, waves2_radial_w2r_scalex, waves2_radial_scalex);
    NAME_IN(jwildfire, waves2_radial_w2r_freqy, waves2_radial_freqy);
    NAME_IN(jwildfire, waves2_radial_w2r_scaley, waves2_radial_scaley);
    NAME_IN(jwildfire, waves2_radial_w2r_null, waves2_radial_null);
    NAME_IN(jwildfire, waves2_radial_w2r_distance, waves2_radial_distance);
    ALIAS(w2r_freqx, waves2_radial_freqx);
    ALIAS(w2r_scalex, waves2_radial_scalex);
    ALIAS(w2r_freqy, waves2_radial_freqy);
    ALIAS(w2r_scaley, waves2_radial_scaley);
    ALIAS(w2r_null, waves2_radial_null);
    ALIAS(w2r_distance, waves2_radial_distance);
    Point rate, size;
    rate.x = PARAMETER(waves2_radial_freqx, 7);
    size.x = PARAMETER(waves2_radial_scalex, 0.1);
    rate.y = PARAMETER(waves2_radial_freqy, 13);
    size.y = PARAMETER(waves2_radial_scaley, 0.1);
    Real inner = PARAMETER(waves2_radial_null, 2);
    Real outer = PARAMETER(waves2_radial_distance, 10);
    Real r = norm_of(x, y);
    Real strength = r < inner ? ZERO : r < outer ? (r - inner) / (outer - inner) : ONE;
    return scaled(weight, crossed_ripples(point(x, y), scaled(strength, size), rate));
}

// Ripples x and y with sine waves that swell and fade in beats.
VARIATION(waves3) {
    Point size, rate, beat;
    size.x = PARAMETER(waves3_scalex, 0.05);
    size.y = PARAMETER(waves3_scaley, 0.05);
    rate.x = PARAMETER(waves3_freqx, 7);
    rate.y = PARAMETER(waves3_freqy, 13);
    beat.x = PARAMETER(waves3_sx_freq, 0);
    beat.y = PARAMETER(waves3_sy_freq, 2);
    size.x *= 0.5f + 0.5f * sin_of(beat.x * y);
    size.y *= 0.5f + 0.5f * sin_of(beat.y * x);
    return scaled(weight, crossed_ripples(point(x, y), size, rate));
}

// Returns the strength of a band's ripples, from 0 to 1. It comes from the sine hash of the angle
// 91.2228 band + drift / 1000.
FUNCTION Real wave_band_strength(Real band, Real drift, Mask all_or_nothing) {
    Real turns = drift * (0.001f / TAU);
    Uint phase = phase_after(to_uint(band), 0x84C05174u, 0xDA8C522Cu);
    Real hash = signed_sine_hash(phase + to_uint(4294967296.0f * (turns - rounded(turns))), ONE);
    return all_or_nothing ? (hash > 0.5f ? ONE : ZERO) : hash * hash;
}

// Ripples x and y with sine waves, and gives each sideways wave a size of its own.
VARIATION(waves4) {
    Point size, rate;
    size.x = PARAMETER(waves4_scalex, 0.05);
    size.y = PARAMETER(waves4_scaley, 0.05);
    rate.x = PARAMETER(waves4_freqx, 7);
    rate.y = PARAMETER(waves4_freqy, 13);
    Real switched = rounded(PARAMETER(waves4_cont, 0));
    Real drift = PARAMETER(waves4_yfact, 0.1);
    size.x *= wave_band_strength(floor(rate.x * y / TAU), drift * y, switched > 0.0f);
    return scaled(weight, crossed_ripples(point(x, y), size, rate));
}

// Ripples x and y with sine waves whose sideways size changes from band to band.
VARIATION(waves42) {
    Point size, rate;
    size.x = PARAMETER(waves42_scalex, 0.05);
    size.y = PARAMETER(waves42_scaley, 0.05);
    rate.x = PARAMETER(waves42_freqx, 7);
    rate.y = PARAMETER(waves42_freqy, 13);
    Real switched = rounded(PARAMETER(waves42_cont, 0));
    Real drift = PARAMETER(waves42_yfact, 0.1);
    Real band_rate = PARAMETER(waves42_freqx2, 1);
    size.x *= wave_band_strength(floor(band_rate * y), drift * y, switched > 0.0f);
    return scaled(weight, crossed_ripples(point(x, y), size, rate));
}

FUNCTION Real sharpened_sine(Real angle, Mask one_sided, Real power) {
    Real sine = sin_of(angle);
    return signed_pow(one_sided ? 0.5f + 0.5f * sine : sine, trunc(power));
}

// Ripples x and y with powers of sine waves, which have sharper crests.
VARIATION(waves22) {
    Point size, rate, mode, power;
    size.x = PARAMETER(waves22_scalex, 0.05);
    size.y = PARAMETER(waves22_scaley, 0.05);
    rate.x = PARAMETER(waves22_freqx, 7);
    rate.y = PARAMETER(waves22_freqy, 13);
    mode.x = rounded(PARAMETER(waves22_modex, 0));
    mode.y = rounded(PARAMETER(waves22_modey, 0));
    power.x = PARAMETER(waves22_powerx, 2);
    power.y = PARAMETER(waves22_powery, 2);
    return scaled(weight, point(x + size.x * sharpened_sine(rate.x * y, mode.x > 0.0f, power.x),
                                y + size.y * sharpened_sine(rate.y * x, mode.y > 0.0f, power.y)));
}

// Rises from 0 for half a period, then falls from 0.
FUNCTION Real thorny_wave(Real angle) {
    Real phase = fraction_of(angle / TAU);
    return phase > 0.5f ? 0.5f - phase : phase;
}

// Shears x and y with jagged waves, whose teeth point each way in turn.
VARIATION(waves23) {
    Point size, rate;
    size.x = PARAMETER(waves23_scalex, 0.05);
    size.y = PARAMETER(waves23_scaley, 0.05);
    rate.x = PARAMETER(waves23_freqx, 7);
    rate.y = PARAMETER(waves23_freqy, 13);
    return scaled(weight, point(x + size.x * thorny_wave(rate.x * y),
                                y + size.y * thorny_wave(rate.y * x)));
}

// Returns the chosen one of cosine and sine as x, and the other as y.
FUNCTION Point chosen_wave(Real angle, Real cosine) {
    Point unit = cos_sin(angle);
    return either(cosine == 1.0f, unit, swap_xy(unit));
}

// Adds a wave to each coordinate. The damping scales the wave, and then the sum as well.
FUNCTION Point damped_ripples(Real x, Real y, Point wave, Point size, Point damping) {
    Point gain = point(exp_of(damping.x), exp_of(damping.y));
    return point(gain.x * (x + gain.x * size.x * wave.x), gain.y * (y + gain.y * size.y * wave.y));
}

// Ripples x and y with damped sine or cosine waves.
VARIATION(waves2_wf) {
    ALIAS(t_xy_waves, waves2_wf);
    ONLY_IN(jwildfire);
    Point size, rate, cosine, damping;
    size.x = PARAMETER(waves2_wf_scalex, 0.25);
    size.y = PARAMETER(waves2_wf_scaley, 0.5);
    rate.x = PARAMETER(waves2_wf_freqx, 1.570796326794897);
    rate.y = PARAMETER(waves2_wf_freqy, 0.7853981633974483);
    cosine.x = rounded(PARAMETER(waves2_wf_use_cos_x, 1));
    cosine.y = rounded(PARAMETER(waves2_wf_use_cos_y, 0));
    damping.x = PARAMETER(waves2_wf_dampx, 0);
    damping.y = PARAMETER(waves2_wf_dampy, 0);
    Point wave = point(chosen_wave(rate.x * y, cosine.x).x, chosen_wave(rate.y * x, cosine.y).x);
    return scaled(weight, damped_ripples(x, y, wave, size, damping));
}

// Ripples x and y with the squares of damped sine or cosine waves.
VARIATION(waves3_wf) {
    ONLY_IN(jwildfire);
    Point size, rate, cosine, damping;
    size.x = PARAMETER(waves3_wf_scalex, 0.25);
    size.y = PARAMETER(waves3_wf_scaley, 0.5);
    rate.x = PARAMETER(waves3_wf_freqx, 1.570796326794897);
    rate.y = PARAMETER(waves3_wf_freqy, 0.7853981633974483);
    cosine.x = rounded(PARAMETER(waves3_wf_use_cos_x, 1));
    cosine.y = rounded(PARAMETER(waves3_wf_use_cos_y, 0));
    damping.x = PARAMETER(waves3_wf_dampx, 0);
    damping.y = PARAMETER(waves3_wf_dampy, 0);
    Point across = chosen_wave(rate.x * y, cosine.x), down = chosen_wave(rate.y * x, cosine.y);
    Point wave = point(squared(across.x), squared(down.x));
    return scaled(weight, damped_ripples(x, y, wave, size, damping));
}

// Ripples x and y with damped waves that have double crests.
VARIATION(waves4_wf) {
    ONLY_IN(jwildfire);
    Point size, rate, cosine, damping;
    size.x = PARAMETER(waves4_wf_scalex, 0.25);
    size.y = PARAMETER(waves4_wf_scaley, 0.5);
    rate.x = PARAMETER(waves4_wf_freqx, 1.570796326794897);
    rate.y = PARAMETER(waves4_wf_freqy, 0.7853981633974483);
    cosine.x = rounded(PARAMETER(waves4_wf_use_cos_x, 1));
    cosine.y = rounded(PARAMETER(waves4_wf_use_cos_y, 0));
    damping.x = PARAMETER(waves4_wf_dampx, 0);
    damping.y = PARAMETER(waves4_wf_dampy, 0);
    Point across = chosen_wave(rate.x * y, cosine.x), down = chosen_wave(rate.y * x, cosine.y);
    Point wave = point(squared(across.x) * across.y, squared(down.x) * down.y);
    return scaled(weight, damped_ripples(x, y, wave, size, damping));
}

// A plane wave that travels along `heading`, and moves points at `angle` to that.
struct PlaneWave {
    Real heading, angle, rate, size, phase;
};

FUNCTION Point plane_wave_shift(PlaneWave wave, Point p) {
    Real turns = wave.rate * dot_of(p, cos_sin(wave.heading)) + wave.phase / nonzero(wave.rate);
    return from_polar(wave.size * cos_sin_turns(turns).y, wave.heading + wave.angle);
}

// Shakes the plane with two waves, each of which can travel and push in any direction.
VARIATION(vibration) {
    ONLY_IN(fractorium);
    PlaneWave one, two;
    one.heading = PARAMETER(vibration_dir, 0);
    one.angle = PARAMETER(vibration_angle, 1.570796326794897);
    one.rate = PARAMETER(vibration_freq, 1);
    one.size = PARAMETER(vibration_amp, 0.25);
    one.phase = PARAMETER(vibration_phase, 0);
    two.heading = PARAMETER(vibration_dir2, 1.570796326794897);
    two.angle = PARAMETER(vibration_angle2, 1.570796326794897);
    two.rate = PARAMETER(vibration_freq2, 1);
    two.size = PARAMETER(vibration_amp2, 0.25);
    two.phase = PARAMETER(vibration_phase2, 0);
    one.phase = cycled_between(one.phase, 0.0f, 1.0f);
    two.phase = cycled_between(two.phase, 0.0f, 1.0f);
    Point p = point(x, y), shift = sum_of(plane_wave_shift(one, p), plane_wave_shift(two, p));
    return scaled(weight, sum_of(p, shift));
}

// How a plane wave's settings sway along its path. Each has a depth as x and a frequency as y.
struct WaveSway {
    Point heading, angle, phase, size;
};

FUNCTION Real sway_at(Point sway, Real along) { return sway.x * cos_sin_turns(sway.y * along).x; }

FUNCTION Point swaying_wave_shift(PlaneWave wave, WaveSway sway, Point p) {
    Real along = dot_of(p, cos_sin(wave.heading));
    wave.heading += sway_at(sway.heading, along);
    wave.angle += sway_at(sway.angle, along);
    wave.phase += sway_at(sway.phase, along) / TAU;
    wave.size *= 1.0f + sway_at(sway.size, along);
    return plane_wave_shift(wave, p);
}

// Shakes the plane with two waves whose direction, frequency and size sway as they travel.
VARIATION(vibration2) {
    NAME_IN(jwildfire, vibration2_d2m, vibration2_dm2);
    NAME_IN(jwildfire, vibration2_d2mfreq, vibration2_dmfreq2);
    NAME_IN(jwildfire, vibration2_t2m, vibration2_tm2);
    NAME_IN(jwildfire, vibration2_t2mfreq, vibration2_tmfreq2);
    NAME_IN(jwildfire, vibration2_f2m, vibration2_fm2);
    NAME_IN(jwildfire, vibration2_f2mfreq, vibration2_fmfreq2);
    NAME_IN(jwildfire, vibration2_a2m, vibration2_am2);
    NAME_IN(jwildfire, vibration2_a2mfreq, vibration2_amfreq2);
    DEFAULT_IN(jwildfire, vibration2_angle, 1.5708);
    DEFAULT_IN(jwildfire, vibration2_dir2, 1.5708);
    DEFAULT_IN(jwildfire, vibration2_angle2, 1.5708);
    DEFAULT_IN(jwildfire, vibration2_dmfreq, 0.1);
    DEFAULT_IN(jwildfire, vibration2_tmfreq, 0.1);
    DEFAULT_IN(jwildfire, vibration2_fmfreq, 0.1);
    DEFAULT_IN(jwildfire, vibration2_amfreq, 0.1);
    DEFAULT_IN(jwildfire, vibration2_dmfreq2, 0.1);
    DEFAULT_IN(jwildfire, vibration2_tmfreq2, 0.1);
    DEFAULT_IN(jwildfire, vibration2_fmfreq2, 0.1);
    DEFAULT_IN(jwildfire, vibration2_amfreq2, 0.1);
    PlaneWave one, two;
    WaveSway sway_one, sway_two;
    one.heading = PARAMETER(vibration2_dir, 0);
    one.angle = PARAMETER(vibration2_angle, 1.570796326794897);
    one.rate = PARAMETER(vibration2_freq, 1);
    one.size = PARAMETER(vibration2_amp, 0.25);
    one.phase = PARAMETER(vibration2_phase, 0);
    two.heading = PARAMETER(vibration2_dir2, 1.570796326794897);
    two.angle = PARAMETER(vibration2_angle2, 1.570796326794897);
    two.rate = PARAMETER(vibration2_freq2, 1);
    two.size = PARAMETER(vibration2_amp2, 0.25);
    two.phase = PARAMETER(vibration2_phase2, 0);
    sway_one.heading.x = PARAMETER(vibration2_dm, 0);
    sway_one.heading.y = PARAMETER(vibration2_dmfreq, 0);
    sway_one.angle.x = PARAMETER(vibration2_tm, 0);
    sway_one.angle.y = PARAMETER(vibration2_tmfreq, 0);
    sway_one.phase.x = PARAMETER(vibration2_fm, 0);
    sway_one.phase.y = PARAMETER(vibration2_fmfreq, 0);
    sway_one.size.x = PARAMETER(vibration2_am, 0);
    sway_one.size.y = PARAMETER(vibration2_amfreq, 0);
    sway_two.heading.x = PARAMETER(vibration2_dm2, 0);
    sway_two.heading.y = PARAMETER(vibration2_dmfreq2, 0);
    sway_two.angle.x = PARAMETER(vibration2_tm2, 0);
    sway_two.angle.y = PARAMETER(vibration2_tmfreq2, 0);
    sway_two.phase.x = PARAMETER(vibration2_fm2, 0);
    sway_two.phase.y = PARAMETER(vibration2_fmfreq2, 0);
    sway_two.size.x = PARAMETER(vibration2_am2, 0);
    sway_two.size.y = PARAMETER(vibration2_amfreq2, 0);
    Point p = point(x, y), moved = sum_of(p, swaying_wave_shift(one, sway_one, p));
    return scaled(weight, sum_of(moved, swaying_wave_shift(two, sway_two, p)));
}

// Squeezes and stretches each axis along itself with a sine wave.
VARIATION(pulse) {
    Point rate, size;
    rate.x = PARAMETER(pulse_freqx, 2);
    rate.y = PARAMETER(pulse_freqy, 2);
    size.x = PARAMETER(pulse_scalex, 1);
    size.y = PARAMETER(pulse_scaley, 1);
    return scaled(weight, point(x + size.x * sin_of(rate.x * x), y + size.y * sin_of(rate.y * y)));
}

// Squeezes the plane into a grid of dense lines, like sound waves along both axes.
// JWildfire takes a frequency of 0 to mean one wave in 2 pi.
VARIATION(pressure_wave) {
    Real rate_x = TAU * PARAMETER(pressure_wave_x_freq, 1);
    Real rate_y = TAU * PARAMETER(pressure_wave_y_freq, 1);
    if (IN_DIALECT(jwildfire)) {
        rate_x = rate_x == 0.0f ? ONE : rate_x;
        rate_y = rate_y == 0.0f ? ONE : rate_y;
    }
    return scaled(weight, point(x + sin_of(rate_x * x) / nonzero(rate_x),
                                y + sin_of(rate_y * y) / nonzero(rate_y)));
}

// Sends ripples out from a centre, along hyperbolas or in rings.
// The distance is |xy| unless it is fixed. JWildfire discards the sum so far.
FULL_VARIATION(ripple) {
    Real rate = 5.0f * PARAMETER(ripple_frequency, 2);
    Real speed = PARAMETER(ripple_velocity, 1);
    Real size = 0.01f * PARAMETER(ripple_amplitude, 0.5);
    Real center_x = PARAMETER(ripple_centerx, 0);
    Real center_y = PARAMETER(ripple_centery, 0);
    Real time = TAU * PARAMETER(ripple_phase, 0) - PI;
    Real zoom = nonzero(PARAMETER(ripple_scale, 1));
    Real in_rings = rounded(PARAMETER(ripple_fixed_dist_calc, 0));
    if (IN_DIALECT(jwildfire)) clear_plane_sum(state);
    Point arm = point(zoom * x - center_x, zoom * y + center_y);
    Real reach = max_of(in_rings != 0.0f ? length_of(arm) : abs(arm.x * arm.y), TINY);
    Real push = size * lerp_of(time, PI - time, time) * cos_of(rate * reach - speed * time);
    Point moved = sum_of(point(x, y), scaled(push / (reach * zoom), arm));
    return lifted(scaled(weight, moved), carried_z);
}

// Pinches x near the origin, and swings y up and down ever faster further out.
VARIATION(rippled) {
    Real r2 = norm_squared(x, y);
    return scaled(weight, point(x * tanh_of(r2), y * cos_of(r2)));
}

// Blends each coordinate with a cosine wave of itself, which folds the plane into a grid.
VARIATION(sinusgrid) {
    CARRIES_Z(jwildfire);
    DEFAULT_IN(jwildfire, sinusgrid_ampy, 0.6);
    DEFAULT_IN(jwildfire, sinusgrid_freqx, 1.2);
    Point share, rate;
    share.x = PARAMETER(sinusgrid_ampx, 0.5);
    share.y = PARAMETER(sinusgrid_ampy, 0.5);
    rate.x = PARAMETER(sinusgrid_freqx, 1);
    rate.y = PARAMETER(sinusgrid_freqy, 1);
    return scaled(weight, point(lerp_of(x, -cos_sin_turns(rate.x * x).x, share.x),
                                lerp_of(y, -cos_sin_turns(rate.y * y).x, share.y)));
}

// Takes the sine of x and of y, and scales each by a bowl, which makes folded petals.
// JWildfire discards the sum so far.
FULL_VARIATION(sintrange) {
    Real depth = PARAMETER(sintrange_w, 1);
    if (IN_DIALECT(jwildfire)) clear_plane_sum(state);
    Real bowl = depth * (1.0f - norm_squared(x, y));
    Point folded = point(sin_of(x) * (x * x + bowl), sin_of(y) * (y * y + bowl));
    return lifted(scaled(weight, folded), carried_z);
}

// Folds the plane into a square, and raises it into ridges along the x axis.
// JWildfire's pre_ form takes the height from the folded point.
LIFTING_VARIATION(sinusoidal3D) {
    USES_Z;
    NAME_IN(jwildfire, sinusoidal3d, sinusoidal3D);
    Point folded = scaled(weight, point(sin_of(x), sin_of(y))), p = point(x, y);
    if (IN_DIALECT(jwildfire) && prefix == PRE_PREFIX) p = folded;
    return lifted(folded, weight * atan2_from_y(p.x * p.x, p.y * p.y) * cos_of(z));
}

// Jitters x and y with bursts of fine ripples, and winds a flat flame up a ramp.
// The ramp stands in for z, and for the sum of z so far, where they are 0.
FULL_VARIATION(popcorn2_3D) {
    USES_Z;
    Point3 size;
    size.x = PARAMETER(popcorn2_3D_x, 0.1);
    size.y = PARAMETER(popcorn2_3D_y, 0.1);
    size.z = PARAMETER(popcorn2_3D_z, 0.1);
    Real rate = PARAMETER(popcorn2_3D_c, 3);
    Real slope = weight * min_of(abs(weight), 1.0f) * sin_of(tan_of(rate));
    Real ramp = slope * atan2_from_x(x, y);
    Real height = (state.total.z == 0.0f ? ramp : ZERO) + slope * size.z * (z == 0.0f ? ramp : z);
    return lifted(scaled(0.5f * weight, apply_popcorn(x, y, xy_of(size), rate)), height);
}

// Folds space into smooth, overlapping veils with Peter de Jong's map and a third wave for z.
// The weight does not scale the last term.
LIFTING_VARIATION(pdj3D) {
    ONLY_IN(jwildfire);
    USES_Z;
    Real a = PARAMETER(pdj3D_a, 1);
    Real b = PARAMETER(pdj3D_b, 2);
    Real c = PARAMETER(pdj3D_c, 3);
    Real d = PARAMETER(pdj3D_d, 4);
    Real e = PARAMETER(pdj3D_e, 2);
    Real f = PARAMETER(pdj3D_f, 0);
    Real g = PARAMETER(pdj3D_g, 2);
    Real h = PARAMETER(pdj3D_h, 0);
    Point veil = point(sin_of(a * y) - cos_of(b * x), sin_of(c * x) - cos_of(d * y));
    Real height = (sin_of(e * y) - cos_of(f * z)) * cos_of(g * x);
    return lifted(scaled(weight, veil), weight * height + sin_of(h * z));
}

// Gives half a turn to the band between a wobbling, damped wave and its mirror image.
VARIATION(oscilloscope2) {
    ALIAS(osco2, oscilloscope2);
    Real base = PARAMETER(oscilloscope2_separation, 1);
    Real rate_x = PARAMETER(oscilloscope2_frequencyx, 3.141592653589793);
    Real rate_y = PARAMETER(oscilloscope2_frequencyy, 3.141592653589793);
    Real size = PARAMETER(oscilloscope2_amplitude, 1);
    Real wobble = PARAMETER(oscilloscope2_perturbation, 1);
    Real damping = PARAMETER(oscilloscope2_damping, 0);
    if (!IN_DIALECT(jwildfire)) base = max_of(base, 0.0f);
    Real wave = cos_of(TAU * rate_x * x + wobble * cos_sin_turns(rate_y * y).y);
    Mask in_band = abs(y) <= base + size * exp_of(-damping * abs(x)) * wave;
    return scaled(negated_if(in_band, weight), point(x, y));
}

// A power of a rectified wave. Its shape is 0 for a sine, 1 for a triangle or 2 for a square.
struct RectifiedWave {
    Real size, rate, phase, power, shape;
};

COSTLY_FUNCTION Real rectified_wave_at(RectifiedWave wave, Real value) {
    Real angle = wave.rate * value + wave.phase, sine = sin_of(angle);
    Real triangle = abs(angle / PI - round_even(angle / PI));
    Real square = sine < 0.0f ? splat(DOUBLE_EPSILON) : ONE; // Small powers show that it is not 0.
    Real level = wave.shape < 1.0f ? abs(sine) : wave.shape == 1.0f ? triangle : square;
    return (wave.shape == 1.0f ? 2.0f * wave.size : wave.size) * pow_of(level, wave.power);
}

// Replaces each coordinate with the sum of two sine, triangle or square waves of it.
VARIATION(interference2) {
    ONLY_IN(fractorium);
    ALIAS(intrfr2_a1, interference2_a1);
    ALIAS(intrfr2_b1, interference2_b1);
    ALIAS(intrfr2_c1, interference2_c1);
    ALIAS(intrfr2_p1, interference2_p1);
    ALIAS(intrfr2_t1, interference2_t1);
    ALIAS(intrfr2_a2, interference2_a2);
    ALIAS(intrfr2_b2, interference2_b2);
    ALIAS(intrfr2_c2, interference2_c2);
    ALIAS(intrfr2_p2, interference2_p2);
    ALIAS(intrfr2_t2, interference2_t2);
    RectifiedWave one, two;
    one.size = PARAMETER(interference2_a1, 1);
    one.rate = PARAMETER(interference2_b1, 1);
    one.phase = PARAMETER(interference2_c1, 0);
    one.power = PARAMETER(interference2_p1, 1);
    one.shape = rounded(PARAMETER(interference2_t1, 0));
    two.size = PARAMETER(interference2_a2, 1);
    two.rate = PARAMETER(interference2_b2, 1);
    two.phase = PARAMETER(interference2_c2, 0);
    two.power = PARAMETER(interference2_p2, 1);
    two.shape = rounded(PARAMETER(interference2_t2, 0));
    return scaled(weight, point(rectified_wave_at(one, x) + rectified_wave_at(two, x),
                                rectified_wave_at(one, y) + rectified_wave_at(two, y)));
}

FUNCTION Real heat_wave(Real r, Real period, Real phase) {
    return period == 0.0f ? ZERO : sin_of((TAU * r + phase) / period);
}

// Makes the radius, longitude and latitude shimmer with distance, like air over a hot road.
// The weight scales only the waves. Fractorium's radius has z in place of its square.
FULL_VARIATION(heat) {
    USES_Z;
    DEFAULT_IN(jwildfire, heat_theta_period, 0);
    DEFAULT_IN(jwildfire, heat_theta_amp, 0);
    DEFAULT_IN(jwildfire, heat_phi_period, 0);
    DEFAULT_IN(jwildfire, heat_r_period, 0);
    Real turn_period = PARAMETER(heat_theta_period, 1);
    Real turn_phase = PARAMETER(heat_theta_phase, 0);
    Real turn = PARAMETER(heat_theta_amp, 1);
    Real tilt_period = PARAMETER(heat_phi_period, 1);
    Real tilt_phase = PARAMETER(heat_phi_phase, 0);
    Real tilt = PARAMETER(heat_phi_amp, 0);
    Real swell_period = PARAMETER(heat_r_period, 1);
    Real swell_phase = PARAMETER(heat_r_phase, 0);
    Real swell = PARAMETER(heat_r_amp, 0);
    Real r = sqrt(abs(norm_squared(x, y) + (IN_DIALECT(jwildfire) ? z * z : z)));
    r += weight * swell * heat_wave(r, swell_period, swell_phase);
    Real rise = z / nonzero(r);
    if (!IN_DIALECT(jwildfire)) rise = clamp_of(rise, -1.0f, 1.0f);
    Real longitude = atan2_from_x(x, y) + weight * turn * heat_wave(r, turn_period, turn_phase);
    Real from_pole = acos_of(rise) + weight * tilt * heat_wave(r, tilt_period, tilt_phase);
    Point meridian = from_polar(r, from_pole);
    return lifted(from_polar(meridian.y, longitude), meridian.x);
}

// Returns a cosine wave that goes from 0 to 1 and back.
FUNCTION Real raised_cosine(Real angle) { return 0.5f - 0.5f * cos_of(angle); }

// Blends a value with a raised cosine of one angle, and the result with that of another.
FUNCTION Real twice_waved(Real value, Real first_angle, Real second_angle, Real share) {
    Real once = lerp_of(value, raised_cosine(first_angle), share);
    return lerp_of(once, raised_cosine(second_angle), share);
}

FUNCTION Real coswrap_axis(Real value, Real repeats, Real amount, Real phase) {
    Real place = 0.5f + 0.5f * value, wrapped = fmod_of(repeats * place, ONE);
    Real share = raised_cosine(amount + phase);
    return twice_waved(place, 4.0f * place + phase, 4.0f * wrapped + phase, share);
}

// Wraps each axis back over itself with repeated cosine waves.
// The weight scales about the point (-1, -1).
VARIATION(coswrap) {
    ONLY_IN(fractorium);
    Real repeats = max_of(abs(rounded(PARAMETER(coswrap_repeat, 1))), 1.0f);
    Point amount, phase;
    amount.x = PARAMETER(coswrap_amount_x, 0);
    amount.y = PARAMETER(coswrap_amount_y, 0);
    phase.x = PARAMETER(coswrap_phase_x, 0);
    phase.y = PARAMETER(coswrap_phase_y, 0);
    return point(2.0f * weight * coswrap_axis(x, repeats, amount.x, PI * phase.x) - 1.0f,
                 2.0f * weight * coswrap_axis(y, repeats, amount.y, PI * phase.y) - 1.0f);
}

// Both programs wrap a share of exactly 1 round to 0.
FUNCTION Real gdoffs_axis(Real value, Real rate, Real delta) {
    Real share = modulo_of(delta, splat(10.0f)) == 5.0f ? ZERO : raised_cosine(0.1f * TAU * delta);
    return twice_waved(value, 4.0f * TAU * value, 4.0f * TAU * rate * value, share);
}

// Pulls each axis towards two fine cosine waves, which weaves the plane into a plaid.
VARIATION(gdoffs) {
    CARRIES_Z(fractorium);
    Point delta, area, center;
    delta.x = PARAMETER(gdoffs_delta_x, 0);
    delta.y = PARAMETER(gdoffs_delta_y, 0);
    area.x = PARAMETER(gdoffs_area_x, 2);
    area.y = PARAMETER(gdoffs_area_y, 2);
    center.x = PARAMETER(gdoffs_center_x, 0);
    center.y = PARAMETER(gdoffs_center_y, 0);
    Real count = rounded(PARAMETER(gdoffs_gamma, 1));
    Real is_square = rounded(PARAMETER(gdoffs_square, 0));
    if (!IN_DIALECT(jwildfire)) {
        delta = point(clamp_of(delta.x, 0.0f, 16.0f), clamp_of(delta.y, 0.0f, 16.0f));
        count = clamp_of(count, 1.0f, 6.0f);
    }
    delta.y = is_square != 0.0f ? delta.x : delta.y;
    Real rate = count / max_of(square_radius(area.x, area.y), 0.1f);
    return scaled(weight, point(gdoffs_axis(x + center.x, rate, delta.x),
                                gdoffs_axis(y + center.y, rate, delta.y)));
}

// Slides points along the diagonal by a slow wave that is strongest on the two axes.
VARIATION(stwin) {
    ALIAS(swtin_distort, stwin_distort);
    Real rate = PARAMETER(stwin_distort, 1);
    Real phase = 0.1f * PARAMETER(stwin_offset_xy, 0);
    Real pad_x = 1e-4f * PARAMETER(stwin_offset_x2, 0);
    Real pad_y = 1e-4f * PARAMETER(stwin_offset_y2, 0);
    Point p = scaled(0.05f * weight, point(x, y));
    Real wide = p.x * p.x + pad_x, tall = p.y * p.y + pad_y;
    Real slide = (wide - tall) / nonzero(wide + tall) * cos_sin_turns(rate * (p.x + p.y + phase)).y;
    return point(weight * x + slide, weight * y + slide);
}
