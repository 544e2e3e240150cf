// Relatives of spherical and bubble: inversions, balls, and holes around the origin.

// Returns the factor that reflects a point in the unit sphere.
FUNCTION Real sphere_inversion(Real x, Real y, Real z) {
    return 1.0f / nonzero(x * x + y * y + z * z);
}

// Turns space inside out through a sphere.
FULL_VARIATION(Spherical3D) {
    NAME_IN(jwildfire, spherical3D, Spherical3D);
    return scaled(weight * sphere_inversion(x, y, z), point3(x, y, z));
}

// Divides the point by a power of its distance from the origin, in space.
FULL_VARIATION(spherical3D_wf) {
    ONLY_IN(jwildfire);
    Mask is_opposite = rounded(PARAMETER(spherical3D_wf_invert, 0)) != 0.0f;
    Real exponent = PARAMETER(spherical3D_wf_exponent, 2);
    Real factor = pow_of(sphere_inversion(x, y, z), 0.5f * exponent);
    return scaled(negated_if(is_opposite, weight * factor), point3(x, y, z));
}

// Turns space inside out through an ellipsoid.
FULL_VARIATION(sph3D) {
    ONLY_IN(jwildfire);
    Real squeeze_x = PARAMETER(sph3D_x, 0.75);
    Real squeeze_y = PARAMETER(sph3D_y, 1);
    PARAMETER(sph3D_z, 0.5); // JWildfire squeezes z by sph3D_x instead.
    Real factor = sphere_inversion(squeeze_x * x, squeeze_y * y, squeeze_x * z);
    return scaled(weight * factor, point3(x, y, z));
}

// Turns the plane inside out, and makes n copies around the origin.
VARIATION(SphericalN) {
    NAME_IN(jwildfire, sphericalN, SphericalN);
    NAME_IN(jwildfire, sphericalN_power, SphericalN_Power);
    NAME_IN(jwildfire, sphericalN_dist, SphericalN_Dist);
    DEFAULT_IN(jwildfire, SphericalN_Power, 3);
    Real copies = PARAMETER(SphericalN_Power, 1);
    Real exponent = PARAMETER(SphericalN_Dist, 1);
    Point turn = cos_sin_turns(random_below(copies, random) / nonzero(floor(copies)));
    Real factor = pow_of(sphere_inversion(x, y, ZERO), 0.5f * (exponent + 1.0f));
    return scaled(weight * factor, complex_mul(point(x, y), turn));
}

// Empties the unit disc, and fills it with the reflections of half of the points outside.
VARIATION(spher) {
    ONLY_IN(fractorium);
    Real factor = random_coin(random) ? sphere_inversion(x, y, ZERO) : ONE;
    return scaled(norm_squared(x, y) > 1.0f ? weight * factor : ZERO, point(x, y));
}

// Turns a share of the points inside out, and leaves the others in place.
VARIATION(d_spherical) {
    ALIAS(d_spher_weight, d_spherical_weight);
    NAME_IN(jwildfire, d_spherical_d_spher_weight, d_spherical_weight);
    Real share = PARAMETER(d_spherical_weight, 0.5);
    Real factor = random_uniform(random) < share ? sphere_inversion(x, y, ZERO) : ONE;
    return scaled(weight * factor, point(x, y));
}

// Turns the right half of the plane inside out, and leaves the left half in place.
VARIATION(twoface) {
    return scaled(x > 0.0f ? weight * sphere_inversion(x, y, ZERO) : weight, point(x, y));
}

// Turns the plane inside out, then stretches it along each axis.
VARIATION(ovoid) {
    DEFAULT_IN(jwildfire, ovoid_x, 0.94);
    DEFAULT_IN(jwildfire, ovoid_y, 0.94);
    Point p;
    p.x = x * PARAMETER(ovoid_x, 1);
    p.y = y * PARAMETER(ovoid_y, 1);
    return scaled(weight * sphere_inversion(x, y, ZERO), p);
}

// Turns space inside out, then stretches it along each axis.
FULL_VARIATION(ovoid3d) {
    DEFAULT_IN(jwildfire, ovoid3d_x, 0.92);
    DEFAULT_IN(jwildfire, ovoid3d_y, 0.92);
    DEFAULT_IN(jwildfire, ovoid3d_z, 0.92);
    Point3 p;
    p.x = x * PARAMETER(ovoid3d_x, 1);
    p.y = y * PARAMETER(ovoid3d_y, 1);
    p.z = z * PARAMETER(ovoid3d_z, 1);
    return scaled(weight * sphere_inversion(x, y, z), p);
}

// Turns space inside out, with a different strength along each axis.
FULL_VARIATION(sphyp3D) {
    ONLY_IN(fractorium);
    Real factor = sphere_inversion(x, y, z);
    x *= pow_of(factor, PARAMETER(sphyp3D_stretchX, 1));
    y *= pow_of(factor, PARAMETER(sphyp3D_stretchY, 1));
    z *= pow_of(factor, PARAMETER(sphyp3D_stretchZ, 1));
    Mask has_depth = PARAMETER(sphyp3D_zOn, 1) >= 0.5f;
    return scaled(weight, point3(x, y, has_depth ? z : ZERO));
}

// Returns the factor of an inversion that is eased near the origin. The weight counts twice.
FUNCTION Real eased_inversion(Real distance_squared, Real weight) {
    return weight * weight / (1.0f + 4.0f / (PI * PI) * distance_squared);
}

// Rounds the plane into a disc, with its far parts folded back to the middle.
VARIATION(roundspher) { return scaled(eased_inversion(norm_squared(x, y), weight), point(x, y)); }

// Rounds space into a ball, and gives a flat flame a rippled depth first.
// If the variations before it have left z at 0, the ripple is added there too.
FULL_VARIATION(roundspher3D) {
    USES_Z;
    Real ripple = cos_of(norm_of(x, y));
    Point3 p = point3(x, y, z == 0.0f ? ripple : z);
    p = scaled(eased_inversion(dot_of(p, p), weight), p);
    p.z += state.total.z == 0.0f ? ripple : state.total.z;
    state.total.z = ZERO;
    return p;
}

// Pushes every point away from the origin by the same distance, which leaves a hollow ball.
FULL_VARIATION(spherivoid) {
    ONLY_IN(fractorium);
    Real radius = PARAMETER(spherivoid_radius, 0);
    return scaled(weight * (1.0f + radius * sqrt(sphere_inversion(x, y, z))), point3(x, y, z));
}

// Reads x and y as two angles of a rounded cushion, which the weight winds faster.
LIFTING_VARIATION(psphere) {
    ONLY_IN(fractorium);
    USES_Z;
    Real depth = PARAMETER(psphere_zscale, 0);
    Point across = cos_sin_turns(0.5f * weight * x), down = cos_sin_turns(0.5f * weight * y);
    return point3(-across.x * down.y, across.y * down.x, depth * down.x);
}

// Wraps space into a bubble with a scale for each axis, and parts its front from its back.
FULL_VARIATION(bubble2) {
    USES_Z;
    ALIAS(bubble_x, bubble2_x);
    ALIAS(bubble_y, bubble2_y);
    ALIAS(bubble_z, bubble2_z);
    Real shrink = 4.0f / (x * x + y * y + z * z + 4.0f);
    x *= shrink * PARAMETER(bubble2_x, 1);
    y *= shrink * PARAMETER(bubble2_y, 1);
    z += (shrink * z + negated_if(z < 0.0f, ONE)) * PARAMETER(bubble2_z, 0);
    return scaled(weight, point3(x, y, z));
}

// Cuts gaps between wedges. A point in a gap goes to the origin, or is turned away if `moves`.
// A negative count swaps the wedges and the gaps.
FUNCTION Point bubble_stripes(Point p, Real count, Real ratio, Mask moves) {
    Real period = TAU / abs(count), edge = 0.5f * ratio * period;
    Real angle = modulo_of(atan2_from_y(p.x, p.y), period);
    Mask is_swapped = count < 0.0f, is_gap = count * (angle - edge) > 0.0f;
    Real wedge = is_swapped ? period - edge : edge;
    Mask is_even = (is_swapped ? -count : ratio) == 1.0f;
    Real turn = is_even ? 0.5f * period : angle - (angle - edge) * wedge / (period - wedge);
    return either(is_gap, complex_mul(p, from_polar(moves ? ONE : ZERO, turn)), p);
}

// Wraps the plane around a globe, with stripes cut from pole to pole and holes at the poles.
// With modusBlur, the points that are cut away are spread over the rest. The programs differ in
// where a single hole's points go, and JWildfire has no negative stripes.
LIFTING_VARIATION(bubbleT3D) {
    USES_Z;
    NAME_IN(jwildfire, bubbleT3D_exponent_z, bubbleT3D_exponentZ);
    NAME_IN(jwildfire, bubbleT3D_symmetry_z, bubbleT3D_symmetryZ);
    NAME_IN(jwildfire, bubbleT3D_modus_blur, bubbleT3D_modusBlur);
    Real stripes = rounded(PARAMETER(bubbleT3D_number_of_stripes, 0));
    Real ratio = clamp_of(PARAMETER(bubbleT3D_ratio_of_stripes, 1), 0.01f, 1.99f);
    Real degrees = clamp_of(PARAMETER(bubbleT3D_angle_of_hole, 0), -360.0f, 360.0f);
    Real exponent = PARAMETER(bubbleT3D_exponentZ, 1);
    Mask has_two_holes = PARAMETER(bubbleT3D_symmetryZ, 0) >= 0.5f;
    Mask moves = PARAMETER(bubbleT3D_modusBlur, 0) >= 0.5f;
    if (IN_DIALECT(jwildfire)) stripes = max_of(stripes, 0.0f);
    if (any_of(has_two_holes))
        degrees = abs(min_of(IN_DIALECT(jwildfire) ? abs(degrees) : degrees, 179.9f));

    Real shrink = 4.0f / (norm_squared(x, y) + 4.0f);
    Point p = point(shrink * x, shrink * y);
    if (any_of(stripes != 0.0f)) p = bubble_stripes(p, stripes, ratio, moves);
    Real girth = dot_of(p, p), height = 2.0f * pow_of(shrink, exponent) - 1.0f;
    Point3 globe = lifted(p, height);
    Mask is_lost = girth == 0.0f;
    if (any_of(degrees != 0.0f)) {
        // These angles are measured from the pole to which the far plane goes.
        Real angle = exponent > 2.0f ? atan2_from_x(-height, girth * girth)
                                     : acos_of(-height / dot_of(globe, globe));
        if (any_of(exponent == 1.0f)) angle = atan2_from_x(-height, sqrt(girth));
        Real rim = PI / 360.0f * (degrees < 0.0f ? -degrees : 360.0f - degrees), cap = PI - rim;
        Mask is_above = degrees > 0.0f && angle > rim;
        Mask is_below = (degrees < 0.0f && angle < rim) || (has_two_holes && angle < cap);
        Real depth = is_above ? PI - angle : angle;
        Real latitude = IN_DIALECT(jwildfire) ? depth * rim / cap - 0.5f * PI
                                              : depth / nonzero(cap * rim - 0.5f * PI);
        if (any_of(degrees < 0.0f)) latitude = IN_DIALECT(jwildfire) ? -latitude : PI - latitude;
        if (any_of(has_two_holes))
            latitude = negated_if(is_above, (0.5f * PI - cap) * (1.0f - 2.0f * depth / cap));
        Point place = cos_sin(latitude);
        Mask is_cut = is_above || is_below;
        globe = either(is_cut, lifted(scaled(place.x / sqrt(girth), p), place.y), globe);
        is_lost = is_lost || (is_cut && !(moves && exponent == 1.0f));
    }
    return either(is_lost, point3(ZERO, ZERO, ZERO), scaled(weight, globe));
}

// Opens a hole that widens like a snail's shell, or draws the plane into that hole.
// JWildfire widens the square of the radius. Fractorium's hole does not grow with the weight.
VARIATION(hole) {
    Real exponent = PARAMETER(hole_a, 1);
    Mask is_inside = PARAMETER(hole_inside, 0) >= 0.5f;
    Real angle = atan2_from_x(x, y), gap = pow_of(angle / PI + 1.0f, exponent);
    Real reach = IN_DIALECT(jwildfire) ? norm_squared(x, y) : norm_of(x, y);
    Real outside = IN_DIALECT(jwildfire) ? weight * sqrt(reach + gap) : weight * reach + gap;
    return from_polar(is_inside ? weight * gap / (reach + gap) : outside, angle);
}

// Returns what one of hole2's shapes adds to the square of the radius, besides the spiral gap.
FUNCTION Real hole_outline(Real shape, Real angle, Real lobes, Real radius, Real gap) {
    Real wave = sin_of(angle * (shape == 3.0f ? ONE : shape == 7.0f ? 0.5f * lobes : lobes));
    if (any_of(shape == 1.0f)) return ZERO;
    if (any_of(shape <= 3.0f)) return wave;
    if (any_of(shape == 4.0f)) return angle * angle + 1.0f - 2.0f * gap;
    if (any_of(shape == 5.0f)) return abs(tan_of(angle));
    if (any_of(shape == 6.0f)) return radius * radius * wave;
    if (any_of(shape == 7.0f)) return abs(wave);
    if (any_of(shape == 8.0f)) return sin_of(PI * wave);
    return 0.5f * (wave + 1.0f) - wave * wave;
}

// Opens a hole in one of ten shapes, such as a shell, a heart or a flower.
VARIATION(hole2) {
    ONLY_IN(jwildfire);
    Real exponent = PARAMETER(hole2_a, 1);
    Real lobes = PARAMETER(hole2_b, 2);
    Real size = PARAMETER(hole2_c, 1);
    Real angle = atan2_from_x(x, y) * PARAMETER(hole2_d, 1);
    Mask is_inside = PARAMETER(hole2_inside, 0) >= 0.5f;
    Real shape = rounded(PARAMETER(hole2_shape, 0));
    Real r = norm_of(x, y), gap = size * signed_pow(angle / PI + 1.0f, exponent);
    r = shape < 1.0f ? r + gap : sqrt(r * r + gap + hole_outline(shape, angle, lobes, r, gap));
    return from_polar(weight * (is_inside ? 1.0f / r : r), angle);
}

// Opens a diamond at the origin, by pushing its points halfway to its edge.
VARIATION(holesq) {
    ONLY_IN(jwildfire);
    Point p = point(weight * x, weight * y);
    Real push = 0.5f * max_of(1.0f - abs(p.x) - abs(p.y), 0.0f);
    return either(abs(p.x) > abs(p.y), point(p.x + negated_if(p.x < 0.0f, push), p.y),
                  point(p.x, p.y + negated_if(p.y < 0.0f, push)));
}

// Swaps the contents of two discs that lie to the left and right of the origin.
VARIATION(trade) {
    Real right_radius = max_of(PARAMETER(trade_r1, 1), TINY);
    Real right = right_radius + max_of(PARAMETER(trade_d1, 1), 0.0f);
    Real left_radius = max_of(PARAMETER(trade_r2, 1), TINY);
    Real left = -left_radius - max_of(PARAMETER(trade_d2, 1), 0.0f);
    Point from = either(x > 0.0f, point(right, right_radius), point(left, left_radius));
    Point to = either(x > 0.0f, point(left, left_radius), point(right, right_radius));
    Point offset = scaled(1.0f / from.y, point(from.x - x, y)); // Each disc is (centre, radius).
    Point traded = point(to.x + to.y * offset.x, to.y * offset.y);
    return scaled(weight, either(dot_of(offset, offset) <= 1.0f, traded, point(x, y)));
}

// Shrinks the unit disc and enlarges the rest, which opens a ring between them.
VARIATION(circus) {
    DEFAULT_IN(jwildfire, circus_scale, 0.92);
    Real scale = PARAMETER(circus_scale, 1);
    return scaled(weight * (norm_squared(x, y) <= 1.0f ? scale : 1.0f / scale), point(x, y));
}

// Cuts the plane into rings as rings2 does, with control of how far they overlap.
VARIATION(rings3) {
    ONLY_IN(jwildfire);
    Real width = squared(PARAMETER(rings3_val, 0.01)) + TINY;
    Real overlap = PARAMETER(rings3_n, 0);
    Real r = norm_of(x, y), middle = 2.0f * width * rounded(0.5f * r / width);
    Real shift = middle + overlap * (middle * (1.0f - width) - 1.0f);
    return scaled(weight * (2.0f - width - shift / nonzero(r)), point(x, y));
}

// Unrolls a point into its angle from the y axis, and its distance times `shrink`.
FUNCTION Point panorama_strip(Point p, Real shrink) {
    return point(atan2_from_y(p.x, p.y) / PI, shrink * length_of(p) - 0.5f);
}

// Unrolls the plane into a strip, as a panorama of a ball that stands on it.
// Fractorium's post_ form unrolls what the main variations read, and only scales by its own input.
FULL_VARIATION(panorama1) {
    Point p = point(x, y);
    if (prefix == POST_PREFIX) p = xy_of(state.source);
    Real shrink = 1.0f / sqrt(norm_squared(x, y) + 1.0f);
    return lifted(scaled(weight, panorama_strip(p, shrink)), carried_z);
}

// Unrolls the plane into a strip, with more room for its far parts than panorama1 gives.
// Its post_ form has the same quirk.
FULL_VARIATION(panorama2) {
    Point p = point(x, y);
    if (prefix == POST_PREFIX) p = xy_of(state.source);
    return lifted(scaled(weight, panorama_strip(p, 1.0f / (norm_of(x, y) + 1.0f))), carried_z);
}

// Bends the plane as horseshoe does, with waves along each axis in one of five spacings.
VARIATION(unicorngaloshen) {
    ONLY_IN(fractorium);
    Real stretch_x = PARAMETER(unicorngaloshen_mult_x, 1);
    Real stretch_y = PARAMETER(unicorngaloshen_mult_y, 1);
    Mask has_waves = PARAMETER(unicorngaloshen_sine, 0) > 0.0f;
    Point size, rate, phase = point(x, y);
    size.x = PARAMETER(unicorngaloshen_sin_x_amplitude, 1);
    rate.x = PI * PARAMETER(unicorngaloshen_sin_x_freq, 0.1);
    size.y = PARAMETER(unicorngaloshen_sin_y_amplitude, 2);
    rate.y = PI * PARAMETER(unicorngaloshen_sin_y_freq, 0.2);
    Real mode = PARAMETER(unicorngaloshen_mode, 0);
    if (any_of(has_waves)) {
        if (any_of(mode > 3.0f)) phase = point(atan2_from_y(x, y), atan2_from_x(x, y));
        else if (any_of(mode > 2.0f)) phase = point(log_of(abs(x)), size.y * log_of(abs(y)));
        else if (any_of(mode > 1.0f)) phase = point(1.0f / nonzero(x), 1.0f / nonzero(y));
        else if (any_of(mode > 0.0f)) phase = point(exp_of(-x), exp_of(-y));
        size.x = 1.0f + size.x * sin_of(rate.x * phase.x);
        size.y = 2.0f + size.y * sin_of(rate.y * phase.y);
    }
    Real factor = weight / nonzero(sqrt(stretch_x * x * x + stretch_y * y * y));
    return scaled(factor, point(size.x * (x - y) * (x + stretch_y * y), size.y * x * y));
}

// Disturbs one coordinate of dragonfire by a wave that quickens without end near 1 and -1.
// The last mode takes a sine of the step, shifted by `phase`.
FUNCTION Real dragonfire_fuzz(Real value, Real mode, Real rate, Real radius, float phase) {
    Real wave = cos_of(rate / nonzero(log_of(abs(value)))), jump = negated_if(wave < 0.0f, radius);
    if (any_of(mode < 2.0f)) return value + wave;
    if (any_of(mode < 3.0f)) return value * sin_of(wave);
    if (any_of(mode < 4.0f)) return value * exp_of(sin_of(wave));
    if (any_of(mode < 5.0f)) return value + jump;
    return value + exp_of(mode < 6.0f ? jump : sin_of(jump + phase));
}

// Returns how much of dragonfire's fuzz is mixed in.
FUNCTION Real dragonfire_share(Real easing, Real position, Real scale) {
    if (any_of(easing < 2.0f)) return easing < 1.0f ? ONE : position;
    Real angle = PI * position;
    if (any_of(easing < 4.0f))
        return scale * (1.0f - (easing < 3.0f ? cos_of(angle) : tan_of(angle)));
    if (any_of(easing < 5.0f)) return scale * (1.0f - sinh_cosh(angle).sinh_value);
    return scale * (1.0f - sign_of(angle) * log_of(abs(angle) + norm_of(angle, ONE)));
}

// Draws the plane into two lopsided foci, and can fray the result into flames.
VARIATION(dragonfire) {
    ONLY_IN(fractorium);
    Real rising = exp_of(x) * PARAMETER(dragonfire_c1, 0.5);
    Real falling = PARAMETER(dragonfire_c2, 0.25) / nonzero(rising);
    Real mode = PARAMETER(dragonfire_fuzzyMode, 0);
    Real radius = PARAMETER(dragonfire_fuzzyRadius, 1);
    Real easing = PARAMETER(dragonfire_fuzzyInterpolationMode, 0);
    Real position = PARAMETER(dragonfire_fuzzyInterpolationPosition, 1);
    Real rate = PARAMETER(dragonfire_logScalarFuzzy, 6.2831853);
    Real scale = PARAMETER(dragonfire_adjustedFuzzyScalar, 0.5);
    Point unit = cos_sin(y);
    Point p = scaled(weight / nonzero(rising + falling - unit.x), point(rising - falling, unit.y));
    if (any_of(mode < 1.0f)) return p;
    Real share = dragonfire_share(easing, position, scale);
    return point(lerp_of(p.x, dragonfire_fuzz(p.x, mode, rate, radius, 0.0f), share),
                 lerp_of(p.y, dragonfire_fuzz(p.y, mode, rate, radius, 0.5f * PI), share));
}
