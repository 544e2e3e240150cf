// Plane curves: hearts, flowers, leaves and rays. Most set the radius by the angle.

// Moves points along their rays onto an epispiral, whose arms reach out to infinity.
VARIATION(epispiral) {
    Real arms = PARAMETER(epispiral_n, 6);
    Real thickness = PARAMETER(epispiral_thickness, 0);
    Real hole = PARAMETER(epispiral_holes, 1);
    Real angle = atan2_from_x(x, y), spread = thickness * random_uniform(random);
    Real reach = (thickness == 0.0f ? ONE : spread) / cos_of(arms * angle);
    return from_polar(weight * (reach - hole), angle);
}

// Moves points along their rays onto a thin epispiral that starts from the y axis.
VARIATION(epispiral_wf) {
    ONLY_IN(jwildfire);
    ALIAS(t_epispiral, epispiral_wf);
    Real arms = PARAMETER(epispiral_wf_waves, 4);
    Real angle = atan2_from_y(x, y);
    return swap_xy(from_polar(0.5f * weight / cos_of(arms * angle), angle));
}

// Returns the point of a polar curve at an angle from the y axis, or by chance one inside it.
FUNCTION Point on_filled_curve(Real radius, Real angle, Real filled, INOUT(Random) random) {
    return swap_xy(from_polar(radius * random_fill_share(filled, random), angle));
}

// Moves points along their rays onto the petals of a rose curve, or inside them.
VARIATION(rose_wf) {
    ONLY_IN(jwildfire);
    ALIAS(t_rose, rose_wf);
    Real size = PARAMETER(rose_wf_amp, 0.5);
    Real petals = rounded(PARAMETER(rose_wf_waves, 4));
    Real filled = PARAMETER(rose_wf_filled, 0.85);
    Real angle = atan2_from_y(x, y);
    return on_filled_curve(weight * size * cos_of(petals * angle), angle, filled, random);
}

// Moves points along their rays onto the outline of a four-leaf clover, or inside it.
VARIATION(cloverleaf_wf) {
    ONLY_IN(jwildfire);
    Real filled = PARAMETER(cloverleaf_wf_filled, 0.85);
    Real angle = atan2_from_y(x, y);
    Real outline = sin_of(2.0f * angle) + 0.25f * sin_of(6.0f * angle);
    return on_filled_curve(weight * outline, angle, filled, random);
}

// Moves points onto the toothed outline of a hemp leaf, or inside it.
VARIATION(cannabiscurve_wf) {
    ONLY_IN(jwildfire);
    Real filled = PARAMETER(cannabiscurve_wf_filled, 0.85);
    Real angle = atan2_from_y(x, y);
    Real leaflets = (1.0f + sin_of(angle)) * (1.0f + 0.9f * cos_of(8.0f * angle));
    Real teeth = (1.0f + 0.1f * cos_of(24.0f * angle)) * (0.9f + 0.1f * cos_of(200.0f * angle));
    return on_filled_curve(weight * leaflets * teeth, angle + 0.5f * PI, filled, random);
}

// Pushes points outward, to open a hole with lobes like a cardioid's.
VARIATION(cardioid) {
    Real lobes = PARAMETER(cardioid_a, 1);
    Real angle = atan2_from_x(x, y);
    return from_polar(weight * sqrt(norm_squared(x, y) + sin_of(lobes * angle) + 1.0f), angle);
}

// Shrinks the plane into a tilted ellipse and flips its left half, which makes a heart.
VARIATION(xheart) {
    Real tilt = PARAMETER(xheart_angle, 0);
    Real stretch = PARAMETER(xheart_ratio, 0);
    Point oval = point(4.0f * x, (6.0f + 2.0f * stretch) * y);
    Point p = rotated_by_turns(oval, (2.0f + tilt) / 16.0f);
    return scaled(weight / (norm_squared(x, y) + 4.0f), point(p.x, negated_if(p.x <= 0.0f, p.y)));
}

// Bends the circles around the origin into hearts.
VARIATION(heart_wf) {
    ONLY_IN(jwildfire);
    ALIAS(t_heart, heart_wf);
    Real width = PARAMETER(heart_wf_scale_x, 1);
    Real start = PARAMETER(heart_wf_shift_t, 0);
    Real left_pace = PARAMETER(heart_wf_scale_r_left, 1);
    Real right_pace = PARAMETER(heart_wf_scale_r_right, 1);
    Real half_turns = abs(atan2_from_y(x, y)) / PI * (x < 0.0f ? left_pace : right_pace);
    Real arc = min_of(60.0f * half_turns - start, 60.0f); // in degrees
    Real swell = 0.001f * arc * (40.0f - arc);
    Point unit = cos_sin_turns(arc / 360.0f);
    Real across = negated_if(x < 0.0f, width * (swell + 1.2f) * unit.y);
    return scaled(weight * norm_of(x, y), point(across, -(swell + 0.4f) * unit.x));
}

FUNCTION Point petal_point(Real x, Real y) {
    Point unit = cos_sin(x), p = scaled(cos_of(y), unit);
    return scaled(unit.x, point(p.x * p.x * p.x, p.y * p.y * p.y));
}

// Folds the plane into a pair of pointed petals.
VARIATION(petal) { return scaled(weight, petal_point(x, y)); }

// Folds the plane into a pair of pointed petals that curl in depth.
LIFTING_VARIATION(petal3D_apo) {
    ONLY_IN(jwildfire);
    USES_Z;
    Real width = PARAMETER(petal3D_apo_width, 1);
    Real depth = PARAMETER(petal3D_apo_Zshape, 0.25);
    Real bend_x = PARAMETER(petal3D_apo_scale1, 0.25);
    Real bend_y = PARAMETER(petal3D_apo_scale2, 0.25);
    Real style = PARAMETER(petal3D_apo_style, 0);
    Point p = scaled(weight, petal_point(x, y));
    Real spine = 0.5f * (x * max_of(abs(bend_x) - 1.0f, 0.0f) - sin_of(PI * bend_x * x));
    Real cupped = spine + sin_of(abs(PI * bend_y * y));
    Real tilted = negated_if(style < 0.0f, spine + 0.5f * bend_y * width * p.y);
    Real height = lerp_of(cupped, tilted, min_of(2.0f * style * style, 1.0f));
    return point3(p.x, width * p.y, weight * depth * height);
}

FUNCTION Real split_petal_reach(Real x, Real y, Real petals, Real notches, Real spread) {
    Real phase = petals * atan2_from_x(x, y);
    return abs((spread + sin_of(phase)) * cos_of(notches * phase));
}

// Stretches the plane into petals, each of which can be split.
VARIATION(flowerdb) {
    ONLY_IN(fractorium);
    Real petals = PARAMETER(flowerdb_petals, 6);
    Real notches = PARAMETER(flowerdb_petal_split, 0);
    Real spread = PARAMETER(flowerdb_petal_spread, 1);
    return scaled(weight * split_petal_reach(x, y, petals, notches, spread), point(x, y));
}

// Stretches the plane into petals that fold at their tips, and draws its centre down into a stem.
// The fold and the stem's end apply to the whole sum so far.
FULL_VARIATION(flower_db) {
    ONLY_IN(jwildfire);
    USES_Z;
    Real petals = PARAMETER(flower_db_petals, 6);
    Real notches = PARAMETER(flower_db_petal_split, 0);
    Real spread = PARAMETER(flower_db_petal_spread, 1);
    Real stem_width = PARAMETER(flower_db_stem_thickness, 1);
    Real stem_length = PARAMETER(flower_db_stem_length, 0);
    Real fold = PARAMETER(flower_db_petal_fold_strength, 0);
    Real fold_radius = PARAMETER(flower_db_petal_fold_radius, 1);
    Real reach = weight * split_petal_reach(x, y, petals, notches, spread);
    Point p = scaled(reach, point(y, x));
    Real tip = max_of(norm_of(state.total.x + p.x, state.total.y + p.y) - fold_radius, 0.0f);
    Real height = stem_width * (1.0f - 2.0f / (reach * norm_of(x, y))) + fold * tip;
    return lifted(p, stem_length == 0.0f ? height : max_of(height, -stem_length - state.total.z));
}

// Keeps a central disc, and stretches the rest of the plane into lobes.
// In the disc Fractorium leaves z undefined, and we treat it as any 2D variation does.
LIFTING_VARIATION(blob2) {
    ONLY_IN(fractorium);
    Real mode = PARAMETER(blob2_mode, 0.5);
    Real lobes = PARAMETER(blob2_n, 1);
    Real radius = PARAMETER(blob2_radius, 0);
    Real sharpness = PARAMETER(blob2_prescale, 1);
    Real size = PARAMETER(blob2_postscale, 0.5);
    Real bias = clamp_of(PARAMETER(blob2_symmetry, 0), -1.0f, 1.0f);
    Real compensation = PARAMETER(blob2_compensation, 0);
    Real r = norm_of(x, y), angle = atan2_from_x(x, y);
    Real wave = (sin_of(lobes * angle) + bias) / (1.0f + compensation * abs(bias));
    Real stretch = size * pow_of(abs(wave), sharpness) * (mode == 0.0f ? sign_of(wave) : mode);
    Point3 outside = lifted(from_polar(lerp_of(radius, r, stretch), angle), z);
    return either(r < radius, point3(weight * x, weight * y, carried_z), scaled(weight, outside));
}

// Stretches the plane into lobes that also rise and fall in depth.
LIFTING_VARIATION(blob3D) {
    USES_Z;
    DEFAULT_IN(jwildfire, blob3D_low, 0.3);
    DEFAULT_IN(jwildfire, blob3D_high, 1.2);
    DEFAULT_IN(jwildfire, blob3D_waves, 6);
    Real low = PARAMETER(blob3D_low, 0);
    Real high = PARAMETER(blob3D_high, 1);
    Real lobes = PARAMETER(blob3D_waves, 1);
    Real wave = sin_of(lobes * atan2_from_y(x, y));
    Real stretch = lerp_of(low, high, 0.5f + 0.5f * wave);
    return scaled(weight * stretch, point3(x, y, wave * norm_of(x, y)));
}

// Shapes the plane into a butterfly whose wings rise in depth.
LIFTING_VARIATION(butterfly3D) {
    ONLY_IN(jwildfire);
    USES_Z;
    Real wing = sqrt(abs(x * y) / (norm_squared(x, 2.0f * y) + TINY) * (16.0f / (3.0f * PI)));
    return scaled(weight * wing, point3(x, 2.0f * y, 0.5f * abs(y) * norm_of(x, y)));
}

// Throws points out along the axes. The x and y that the xform has summed so far are dropped.
FUNCTION Point axis_rays(Real x, Real y, Point gain, INOUT(StepState) state) {
    clear_plane_sum(state);
    return scaled(norm_squared(x, y), point(gain.x / nonzero(x), gain.y / nonzero(y)));
}

// Throws points into rays, by the cotangent of the radius.
FULL_VARIATION(rays1) {
    CARRIES_Z(fractorium);
    ALIAS(rays_rk1, rays1);
    Real gain = weight * (1.0f / nonzero(tan_of(norm_of(x, y))) + weight * (4.0f / (PI * PI)));
    return lifted(axis_rays(x, y, point(gain, gain), state), carried_z);
}

// Throws points into rays that break into fine bands near the centre.
FULL_VARIATION(rays2) {
    CARRIES_Z(fractorium);
    ALIAS(rays_rk2, rays2);
    Real r2 = norm_squared(x, y);
    Real gain = 0.1f * weight / cos_of(r2 * tan_of(1.0f / nonzero(r2)));
    return lifted(axis_rays(x, y, point(gain, gain), state), carried_z);
}

// Throws points into rays that swing from side to side, and shoot up and down.
FULL_VARIATION(rays3) {
    CARRIES_Z(fractorium);
    ALIAS(rays_rk3, rays3);
    Real r2 = norm_squared(x, y), r4 = r2 * r2;
    Real gain = 0.1f * weight / sqrt(cos_of(sin_of(r4) * sin_of(1.0f / nonzero(r4))));
    Point unit = cos_sin(r2);
    return lifted(axis_rays(x, y, scaled(gain, point(unit.x, unit.y / unit.x)), state), carried_z);
}

// Winds the plane into a wing that spirals inward.
VARIATION(spiralwing) {
    return from_polar(weight * sin_of(y * y) / nonzero(norm_squared(x, y)), x * x);
}

FUNCTION Point crescent_point(Real x, Real y, Real offset) {
    Point unit = cos_sin(x);
    return scaled(squared(unit.y) * (sinh_cosh(y).cosh_value + offset), swap_xy(unit));
}

// Bends horizontal lines into nested pairs of loops that meet at the origin.
VARIATION(crescents) {
    ONLY_IN(fractorium);
    return scaled(weight, crescent_point(x, y, ONE));
}

// Bends the plane into two loops like the eyes of a mask.
// In JWildfire it also shows points that were hidden.
FULL_VARIATION(mask) {
    Real shift_x = PARAMETER(mask_xshift, 0);
    Real shift_y = PARAMETER(mask_yshift, 0);
    Real offset = PARAMETER(mask_ushift, 1);
    Real rate_x = PARAMETER(mask_xscale, 1);
    Real rate_y = PARAMETER(mask_yscale, 1);
    Real r2 = norm_squared(x, y);
    if (IN_DIALECT(jwildfire)) state.hidden = r2 == 0.0f;
    Point loop = crescent_point(rate_x * x + shift_x, rate_y * y + shift_y, offset);
    return lifted(scaled(weight / nonzero(r2), loop), carried_z);
}

// Squeezes the unit disc into a star with four points, and leaves a faint copy in the gaps.
VARIATION(asteria) {
    Real half_turns = PARAMETER(asteria_alpha, 0);
    Point p = scaled(weight, point(x, y)), turn = cos_sin_turns(0.5f * half_turns);
    Point turned = complex_mul(p, turn);
    Real disc_width = sqrt(1.0f - squared(turned.y));
    Real star_width = 1.0f - sqrt(abs(turned.y) * (2.0f - abs(turned.y)));
    Point star = complex_div(point(turned.x * star_width / disc_width, turned.y), turn);
    Mask in_gap = norm_squared(abs(p.x) - 1.0f, abs(p.y) - 1.0f) < 1.0f;
    Mask lingers = random_uniform(random) > 0.35f;
    return either(dot_of(p, p) >= 1.0f || (in_gap && lingers), p, star);
}
