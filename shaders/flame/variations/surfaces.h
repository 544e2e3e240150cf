// Surfaces in space. Most take x and y as the surface's own two coordinates.

// Bends the plane like Enneper's minimal surface, seen from above.
// The mixed terms ignore the weight. JWildfire drops the x and y summed so far.
FULL_VARIATION(ennepers) {
    if (IN_DIALECT(jwildfire)) clear_plane_sum(state);
    return point3(x * (weight * (1.0f - x * x / 3.0f) + y * y),
                  y * (weight * (1.0f - y * y / 3.0f) + x * x), carried_z);
}

// Bends the plane into a saddle with curled edges, like Enneper's surface.
LIFTING_VARIATION(ennepers2) {
    ONLY_IN(jwildfire);
    USES_Z;
    Real a = PARAMETER(ennepers2_a, 1);
    Real b = PARAMETER(ennepers2_b, 0.3333);
    Real curl = PARAMETER(ennepers2_c, 0.075);
    Real r2 = norm_squared(x, y), saddle = (squared(a * x) - squared(b * y)) / r2;
    return scaled(weight, point3(x * (a * a - saddle - curl * sqrt(abs(x))),
                                 y * (b * b - saddle - curl * sqrt(abs(y))),
                                 0.5f * saddle * sqrt(r2)));
}

// Scatters points over a shell or a ring whose outline and profile are two supershapes.
// Fractorium raises the sums to the power n1, where the formula has -1 / n1.
LIFTING_VARIATION(SuperShape3D) {
    USES_Z;
    ADDS_IN_CHAIN;
    NAME_IN(jwildfire, superShape3d, SuperShape3D);
    Point lobes, outer, plan_axes, plan_powers, side_axes, side_powers;
    Real longitude = PARAMETER(SuperShape3D_rho, 9.9);
    Real latitude = PARAMETER(SuperShape3D_phi, 2.5);
    lobes.x = PARAMETER(SuperShape3D_m1, 6);
    lobes.y = PARAMETER(SuperShape3D_m2, 3);
    plan_axes.x = PARAMETER(SuperShape3D_a1, 1);
    side_axes.x = PARAMETER(SuperShape3D_a2, 1);
    plan_axes.y = PARAMETER(SuperShape3D_b1, 1);
    side_axes.y = PARAMETER(SuperShape3D_b2, 1);
    outer.x = PARAMETER(SuperShape3D_n1_1, 1);
    outer.y = PARAMETER(SuperShape3D_n1_2, 1);
    plan_powers.x = PARAMETER(SuperShape3D_n2_1, 1);
    side_powers.x = PARAMETER(SuperShape3D_n2_2, 1);
    plan_powers.y = PARAMETER(SuperShape3D_n3_1, 1);
    side_powers.y = PARAMETER(SuperShape3D_n3_2, 1);
    Real growth = PARAMETER(SuperShape3D_spiral, 0);
    Mask is_ring = PARAMETER(SuperShape3D_toroidmap, 0) >= 0.5f;
    if (IN_DIALECT(jwildfire)) outer = point(-1.0f / outer.x, -1.0f / outer.y);
    longitude *= (2.0f / PI) * random_uniform(random);
    latitude *= (2.0f / PI) * random_signed(random);
    Real plan = pow_of(superformula_sum(lobes.x * longitude, plan_axes, plan_powers), outer.x);
    Real side = pow_of(superformula_sum(lobes.y * latitude, side_axes, side_powers), outer.y);
    Point profile = from_polar(side, latitude);
    plan += growth * longitude;
    Real radius = is_ring ? plan + profile.x : plan * profile.x;
    return scaled(weight, lifted(from_polar(radius, longitude), profile.y));
}

// Returns a place on JWildfire's strip, from -0.5 to 0.5. Mode 1 clamps it, and mode 0 wraps it.
FUNCTION Real place_on_strip(Real value, Real span, Real mode) {
    Real share = value / nonzero(span);
    return mode == 1.0f ? clamp_of(share, -0.5f, 0.5f) : fmod_of(share, splat(0.5f));
}

// Wraps a rectangle of the plane around a Mobius strip.
// Fractorium tiles the plane with the rectangle, and draws the strip flat. JWildfire's modes say
// what becomes of points beyond it: 0 wraps them, 1 clamps them, 2 hides them and 3 leaves them.
FULL_VARIATION(mobius_strip) {
    USES_Z;
    DEFAULT_IN(jwildfire, mobius_strip_radius, 1);
    DEFAULT_IN(jwildfire, mobius_strip_rect_x, 1);
    NAME_IN(jwildfire, mobius_strip_range x, mobius_strip_rect_x);
    NAME_IN(jwildfire, mobius_strip_range y, mobius_strip_rect_y);
    NAME_IN(jwildfire, mobius_strip_rotate x, mobius_strip_rotate_x);
    NAME_IN(jwildfire, mobius_strip_rotate y, mobius_strip_rotate_y);
    NAME_IN(jwildfire, mobius_strip_modify z, mobius_strip_modify_z);
    NAME_IN(jwildfire, mobius_strip_width mode, mobius_strip_width_mode);
    NAME_IN(jwildfire, mobius_strip_radial mode, mobius_strip_radial_mode);
    ALIAS(mobius_radius, mobius_strip_radius);
    ALIAS(mobius_width, mobius_strip_width);
    ALIAS(mobius_rect_x, mobius_strip_rect_x);
    ALIAS(mobius_rect_y, mobius_strip_rect_y);
    ALIAS(mobius_rotate_x, mobius_strip_rotate_x);
    ALIAS(mobius_rotate_y, mobius_strip_rotate_y);
    Real radius = PARAMETER(mobius_strip_radius, 2);
    Real width = PARAMETER(mobius_strip_width, 1);
    Real span_x = PARAMETER(mobius_strip_rect_x, 6.283185307);
    Real span_y = PARAMETER(mobius_strip_rect_y, 1);
    Real yaw = PARAMETER(mobius_strip_rotate_x, 0);
    Real pitch = PARAMETER(mobius_strip_rotate_y, 0);
    Real twists = trunc(PARAMETER(mobius_strip_twists, 1));
    Real depth = PARAMETER(mobius_strip_modify_z, 1);
    Real mode_y = trunc(PARAMETER(mobius_strip_width_mode, 0));
    Real mode_x = trunc(PARAMETER(mobius_strip_radial_mode, 0));
    Point place = IN_DIALECT(jwildfire)
        ? point(place_on_strip(x, span_x, mode_x) + 0.5f, place_on_strip(y, span_y, mode_y))
        : point(fraction_of(0.5f + 0.5f * x / span_x),
                2.0f * fraction_of(0.5f + 0.5f * y / span_y) - 1.0f);
    Real turns = span_x == 0.0f ? ZERO : place.x, across = span_y == 0.0f ? ZERO : width * place.y;
    Point section = scaled(across, cos_sin_turns(0.5f * twists * turns));
    Point plan = scaled(radius + section.x, cos_sin_turns(turns));
    Point yz = rotated_by_turns(point(plan.y, section.y), -pitch);
    Point xz = rotated_by_turns(point(plan.x, yz.y), yaw);
    Point3 strip = scaled(weight, point3(xz.x, yz.x, depth == 0.0f ? state.total.z : depth * xz.y));
    if (!IN_DIALECT(jwildfire)) return lifted(xy_of(strip), carried_z);
    Real fate_x = abs(x) > 0.5f * span_x ? mode_x : ZERO;
    Real fate_y = abs(y) > 0.5f * span_y ? mode_y : ZERO;
    Mask hides = fate_x == 2.0f || fate_y == 2.0f;
    state.hidden = state.hidden || hides;
    strip = either(fate_x == 3.0f || fate_y == 3.0f, point3(x, y, ZERO), strip);
    return either(hides, point3(ZERO, ZERO, ZERO), strip);
}

// Wraps the plane around a torus whose ring swells in lobes.
LIFTING_VARIATION(taurus) {
    USES_Z;
    Real radius = PARAMETER(taurus_r, 3);
    Real lobes = PARAMETER(taurus_n, 5);
    Real evenness = PARAMETER(taurus_inv, 1.5);
    Real closure = PARAMETER(taurus_sor, 1);
    Point tube = cos_sin(y);
    Real ring = radius * lerp_of(cos_of(lobes * x), ONE, evenness);
    return lifted(from_polar(weight * (ring + tube.y), x), lerp_of(y, weight * tube.x, closure));
}

// Wraps the plane around a rose curve that is spun about the z axis.
LIFTING_VARIATION(svf) {
    USES_Z;
    Real petals = PARAMETER(svf_n, 2);
    Point profile = from_polar(weight * cos_of(petals * y), y);
    return lifted(from_polar(profile.x, x), profile.y);
}

FUNCTION Real octahedron_axis(Real value, Real exponent, bool keeps_sign) {
    return signed_pow(keeps_sign ? value : abs(value), exponent) + exponent * value;
}

// Wraps the plane around a ball with pulled corners, like a hyperbolic octahedron.
FULL_VARIATION(ho) {
    USES_Z;
    Real power_x = PARAMETER(ho_xpow, 3);
    Real power_y = PARAMETER(ho_ypow, 3);
    Real power_z = PARAMETER(ho_zpow, 3);
    Point profile = cos_sin(y), plan = from_polar(profile.x, x);
    Point3 ball = point3(octahedron_axis(plan.x, power_x, IN_DIALECT(jwildfire)),
                         octahedron_axis(plan.y, power_y, IN_DIALECT(jwildfire)),
                         octahedron_axis(profile.y, power_z, IN_DIALECT(jwildfire)));
    Point3 drift = point3(atan2_from_x(z * z, y * y), atan2_from_x(z * z, x * x), ZERO);
    return scaled(weight, sum_of(ball, scaled(splat(0.25f), drift)));
}

// Twists space about the z axis, like a spiral staircase.
FULL_VARIATION(helicoid) {
    Real rate = PARAMETER(helicoid_frequency, 1);
    return scaled(weight, lifted(rotated_by_turns(point(x, y), rate * z), z));
}

// Slides each level of space sideways, so that the z axis becomes a coil.
FULL_VARIATION(helix) {
    Real rate = PARAMETER(helix_frequency, 1);
    Real radius = PARAMETER(helix_width, 0.5);
    return scaled(weight, lifted(sum_of(point(x, y), scaled(radius, cos_sin_turns(rate * z))), z));
}

// Squeezes the plane into an upright band, like a picture on the front of a cylinder.
VARIATION(cylinder2) { return scaled(weight, point(x / norm_of(x, ONE), y)); }

// Draws a rose curve whose petals wave in depth, with a faint reflection if opt is negative.
LIFTING_VARIATION(pRose3D) {
    USES_Z;
    NAME_IN(jwildfire, pRose3D_srvsc, pRose3D_crvsc);
    Real size = nonzero(PARAMETER(pRose3D_l, 1));
    Real petals = nonzero(PARAMETER(pRose3D_k, 3));
    Real phase = PARAMETER(pRose3D_c, 0);
    Real depth = PARAMETER(pRose3D_z1, 1);
    Real mirror_depth = PARAMETER(pRose3D_z2, 1);
    Real mirror_size = PARAMETER(pRose3D_refSc, 1);
    Real style = PARAMETER(pRose3D_opt, 1);
    Real rate = PI * abs(PARAMETER(pRose3D_optSc, 1));
    Real late_style = PARAMETER(pRose3D_opt3, 0);
    Real mirror_share = 0.5f * min_of(squared(PARAMETER(pRose3D_transp, 0.5)), 1.0f);
    Real gap = PARAMETER(pRose3D_dist, 1);
    Real slope = 0.4f * PARAMETER(pRose3D_wagsc, 0);
    Real bow = 0.5f * PARAMETER(pRose3D_crvsc, 0);
    Real ruffles = PARAMETER(pRose3D_f, 3);
    Real ruffle_depth = PARAMETER(pRose3D_wigsc, 0);
    Real ruffle_phase = PARAMETER(pRose3D_offset, 0);
    Real r = norm_of(x, y), angle = atan2_from_x(x, y), t = r / size, t2 = t * t;
    // The styles blend three profiles, which wave with t, its square and its fourth power.
    Mask has_mirror = style < 0.0f || late_style < 0.0f;
    Real arch = bow * sin_of(PI * t), late_arch = bow * sin_of(PI * t2);
    Real early = sin_of(rate * t) + slope * r + (has_mirror ? late_arch : arch);
    Real middle = sin_of(rate * t2) + slope * r + arch;
    Real late = sin_of(rate * t2 * t2) + slope * r * r + (has_mirror ? arch : late_arch);
    Real profile = lerp_of(early, middle, clamp_of(abs(style) - 1.0f, 0.0f, 1.0f));
    profile = lerp_of(profile, late, min_of(abs(late_style), 1.0f));
    Real ruffle = sin_of(0.5f * ruffles * petals * angle + TAU * ruffle_phase / petals);
    Real base = gap + 0.125f * ruffle_depth * r * r * ruffle;
    Point rose = from_polar(size * cos_of(petals * angle + phase), angle);
    Point3 mirrored = lifted(scaled(mirror_size, rose), -base - mirror_depth * profile);
    Mask is_mirrored = random_uniform(random) < (has_mirror ? mirror_share : ZERO);
    Point3 upright = lifted(rose, base + depth * profile);
    return scaled(0.5f * weight, either(is_mirrored, mirrored, upright));
}

// Stretches the plane by tangents, as tangent does, and lifts it by the tangent of x.
LIFTING_VARIATION(tangent3D) {
    ONLY_IN(jwildfire);
    USES_Z;
    Point of_x = cos_sin(x), of_y = cos_sin(y);
    return scaled(weight, point3(of_x.y / of_y.x, of_y.y / of_y.x, of_x.y / of_x.x));
}

// Folds the plane into Whitney's umbrella, a surface that passes through itself.
LIFTING_VARIATION(whitney_umbrella) {
    ONLY_IN(jwildfire);
    USES_Z;
    return scaled(weight, point3(x * y, x, y * y));
}

// Winds the plane into Dini's surface, a twisted trumpet.
// It hides the points at the trumpet's endless tip, and shows all others.
FULL_VARIATION(dinis_surface_wf) {
    ONLY_IN(jwildfire);
    USES_Z;
    Real radius = PARAMETER(dinis_surface_wf_a, 0.8);
    Real pitch = PARAMETER(dinis_surface_wf_b, 0.2);
    Point unit = cos_sin(y);
    Real tractrix = unit.x + log_of(tan_of(0.5f * abs(y)));
    state.hidden = abs(y) <= 1e-8f;
    Real height = state.hidden ? ZERO : -radius * tractrix - pitch * x;
    return scaled(weight, lifted(from_polar(radius * unit.y, x), height));
}

// Turns the plane inside out onto a cone, in several copies about its axis.
LIFTING_VARIATION(cone) {
    ONLY_IN(jwildfire);
    USES_Z;
    Real sweep = PARAMETER(cone_radius1, 0.5);
    Real spacing = PARAMETER(cone_radius2, 1);
    Real softness = PARAMETER(cone_size1, 0.5);
    Real size = PARAMETER(cone_size2, 2);
    Real rate_y = PARAMETER(cone_ywave, 1);
    Real rate_x = PARAMETER(cone_xwave, 1);
    Real height = PARAMETER(cone_height, 1);
    Real squeeze = PARAMETER(cone_warp, 1);
    Real copies = PARAMETER(cone_weight, 2);
    Real angle = sweep * atan2_from_y(x, y) + PI * spacing * trunc(copies * random_uniform(random));
    return scaled(weight * size / sqrt(squeeze * x * x + y * y + softness),
                  point3(cos_of(rate_x * angle), sin_of(rate_y * angle), height));
}

// Scatters points over a seashell: a coiled tube that narrows as it rises.
LIFTING_VARIATION(seashell3D) {
    ONLY_IN(jwildfire);
    USES_Z;
    Real mouth = PARAMETER(seashell3D_final_radius, 0.25);
    Real height = PARAMETER(seashell3D_height, 3.5);
    Real core = PARAMETER(seashell3D_inner_radius, 0.4);
    Real coils = trunc(PARAMETER(seashell3D_nSpirals, 3));
    Real along = random_uniform(random), tube = mouth * (1.0f - along);
    Point section = scaled(tube, random_direction(random));
    Point plan = scaled(core + tube + section.x, cos_sin_turns(coils * along));
    return scaled(weight, lifted(plan, height * along + section.y));
}
