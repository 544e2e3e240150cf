// Variations that turn, twist and mirror parts of the plane.

// Twists the plane into a logarithmic spiral.
VARIATION(swirl3) {
    Real twist = PARAMETER(swirl3_shift, 0.5);
    return scaled(weight, rotated_by(point(x, y), twist * log_of(norm_of(x, y))));
}

// Twists the ring between two radii into a logarithmic spiral, and turns the rest to match.
VARIATION(swirl3r) {
    ONLY_IN(fractorium);
    Real twist = PARAMETER(swirl3r_shift, 0.5);
    Real one_edge = PARAMETER(swirl3r_min, 0.5);
    Real other_edge = PARAMETER(swirl3r_max, 1);
    Real r = clamp_of(norm_of(x, y), min_of(one_edge, other_edge), max_of(one_edge, other_edge));
    return scaled(weight, rotated_by(point(x, y), r > 0.0f ? twist * log_of(r) : ZERO));
}

// Raises the plane into a swirling wave, and colours it by its height.
FULL_VARIATION(swirl3D_wf) {
    ONLY_IN(jwildfire);
    USES_Z;
    SETS_COLOR;
    Real arms = trunc(PARAMETER(swirl3D_wf_n, 0));
    Real height = sin_of(6.0f * cos_of(norm_of(x, y)) - arms * atan2_from_x(x, y));
    state.color = abs(height);
    return scaled(weight, point3(x, y, height));
}

// Twists a whirlpool into each cell of a square grid, like knots in wood.
VARIATION(gnarly) {
    ONLY_IN(fractorium);
    Real size = nonzero(PARAMETER(gnarly_cellsize, 1));
    Real twist = PARAMETER(gnarly_twist, 1);
    Point arm = point(fraction_of(x / size) - 0.5f, fraction_of(y / size) - 0.5f);
    Real angle = -twist * log_of(min_of(4.0f * dot_of(arm, arm), 1.0f));
    Point shift = scaled(size, difference_of(rotated_by(arm, angle), arm));
    return scaled(weight, sum_of(point(x, y), shift));
}

// Turns x into the radius and the squared distance into the angle, which makes layered spirals.
VARIATION(layered_spiral) {
    ONLY_IN(jwildfire);
    Real size = PARAMETER(layered_spiral_radius, 1);
    return from_polar(weight * size * x, norm_squared(x, y));
}

// Pushes points out along one axis and draws them in along the other, which makes horns.
// The weight has no effect.
VARIATION(devil_warp) {
    ONLY_IN(jwildfire);
    Real a = PARAMETER(devil_warp_a, 2);
    Real b = PARAMETER(devil_warp_b, 1);
    Real strength = PARAMETER(devil_warp_effect, 1);
    Real power = PARAMETER(devil_warp_warp, 0.5);
    Real least = PARAMETER(devil_warp_rmin, -0.24);
    Real most = PARAMETER(devil_warp_rmax, 100);
    Real r2 = norm_squared(x, y);
    Real push = signed_pow(x * x + b * y * y / r2, power);
    push -= signed_pow(y * y + a * x * x / r2, power);
    return scaled(1.0f + strength * (push > most ? most : push < least ? least : push),
                  point(x, y));
}

// Pushes the plane away from a point, as a drop of ink does in paper marbling.
VARIATION(inkdrop) {
    ONLY_IN(fractorium);
    Point center;
    Real radius = max_of(PARAMETER(inkdrop_r, 0.5), 0.0f);
    center.x = PARAMETER(inkdrop_x, 0);
    center.y = PARAMETER(inkdrop_y, 0);
    Point arm = difference_of(point(x, y), center);
    Real stretch = sqrt(1.0f + radius * radius / nonzero(dot_of(arm, arm)));
    return scaled(weight, sum_of(center, scaled(stretch, arm)));
}

// Tells whether a point is in the polygon whose corners are sqrt(2) times `size` from the origin.
// Two sides make an upright strip.
FUNCTION Mask in_lazy_polygon(Real r, Real angle, Real sides, Real size) {
    Real slice = PI / sides, from_normal = fmod_of(angle + TAU + slice, 2.0f * slice) - slice;
    Real edge = sides == 2.0f ? size / abs(cos_of(angle))
                              : 1.41421356f * size * cos_of(slice) / cos_of(from_normal);
    return r < edge;
}

// Spins a polygon in place, and flips the corners that stick out back into the gaps.
VARIATION(lazyjess) {
    Real sides = max_of(PARAMETER(lazyjess_n, 4), 2.0f);
    Real spin = PARAMETER(lazyjess_spin, 3.141592653589793);
    Real space = PARAMETER(lazyjess_space, 0);
    Real corner = PARAMETER(lazyjess_corner, 1);
    if (IN_DIALECT(jwildfire)) {
        sides = rounded(sides);
        corner = rounded(corner);
    }
    Real r = norm_of(x, y), angle = atan2_from_x(x, y);
    Mask fits = in_lazy_polygon(abs(weight) * r, angle + spin, sides, weight);
    Real corner_scale = sides == 2.0f ? ONE : weight; // The weight counts twice for corners.
    Point moved = from_polar(fits ? r : corner_scale * r,
                             fits ? angle + spin : TAU * (1.0f - corner) / sides - angle);
    Point outside = scaled(1.0f + space / nonzero(r), point(x, y));
    return scaled(weight, either(in_lazy_polygon(r, angle, sides, weight), moved, outside));
}

// Slides points round nested squares, by one amount inside a central square and another outside.
// In JWildfire a negative spin runs off the first side in a straight line.
VARIATION(lazyTravis) {
    DEFAULT_IN(jwildfire, lazyTravis_spin_out, 0.5);
    DEFAULT_IN(jwildfire, lazyTravis_space, 1.570796326794897);
    Real inner_spin = PARAMETER(lazyTravis_spin_in, 1);
    Real outer_spin = PARAMETER(lazyTravis_spin_out, 0);
    Real space = PARAMETER(lazyTravis_space, 0);
    Real size = square_radius(x, y);
    Mask is_outside = size > weight;
    // The way round a square is 8 long, and starts at the corner (1, -1).
    Real way = 1.0f + way_around_square(x, y) + 4.0f * (is_outside ? outer_spin : inner_spin);
    way = IN_DIALECT(jwildfire) ? fmod_of(way, splat(8.0f)) : modulo_of(way, splat(8.0f));
    Real along = way > 4.0f ? way - 4.0f : way;
    Point on_square = either(along > 2.0f, point(3.0f - along, ONE), point(ONE, along - 1.0f));
    return scaled(weight * negated_if(way > 4.0f, is_outside ? size + space : size), on_square);
}

FUNCTION Real flipped_in_odd_strips(Real value, Real rate) {
    Real strip = floor(rate * value);
    return negated_if(is_odd_number(strip < 0.0f ? strip + 1.0f : strip), value);
}

// Cuts each axis into strips, and swaps every other strip with its mirror image.
// Later variations of the xform see the swap too.
FULL_VARIATION(lazysensen) {
    ONLY_IN(jwildfire);
    Point3 rate;
    rate.x = PARAMETER(lazysensen_scale_x, 1);
    rate.y = PARAMETER(lazysensen_scale_y, 1);
    rate.z = PARAMETER(lazysensen_scale_z, 0);
    Point3 flipped = point3(flipped_in_odd_strips(x, rate.x), flipped_in_odd_strips(y, rate.y),
                            flipped_in_odd_strips(z, rate.z));
    if (prefix == NO_PREFIX) state.source = flipped;
    return scaled(weight, flipped);
}

// Acts as spherical, loonie, lazysusan and linear, each in one quarter of the plane.
VARIATION(fourth) {
    DEFAULT_IN(jwildfire, fourth_space, 0.1);
    DEFAULT_IN(jwildfire, fourth_twist, 0.2);
    DEFAULT_IN(jwildfire, fourth_x, 0.3);
    DEFAULT_IN(jwildfire, fourth_y, 0.12);
    Real spin = PARAMETER(fourth_spin, 3.141592653589793);
    Real space = PARAMETER(fourth_space, 0);
    Real twist = PARAMETER(fourth_twist, 0);
    Real center_x = PARAMETER(fourth_x, 0);
    Real center_y = PARAMETER(fourth_y, 0);
    Real r2 = norm_squared(x, y);
    Real stretch = x > 0.0f && y < 0.0f ? loonie_factor(r2, weight) : weight;
    stretch = x > 0.0f && y > 0.0f ? weight / r2 : stretch;
    Point arm = point(x - center_x, y + center_y);
    Real r = length_of(arm);
    arm = either(r < weight, rotated_by(arm, spin + twist * (weight - r)),
                 scaled(1.0f + space / nonzero(r), arm));
    return either(x < 0.0f && y > 0.0f, sum_of(scaled(weight, arm), point(center_x, -center_y)),
                  scaled(stretch, point(x, y)));
}

// Turns the plane and pulls its two halves apart, for patterns like a kaleidoscope's.
// The weight has no effect. JWildfire turns by 45 radians, and Fractorium by 45 degrees.
VARIATION(Kaleidoscope) {
    NAME_IN(jwildfire, kaleidoscope, Kaleidoscope);
    Real pull = PARAMETER(Kaleidoscope_pull, 0);
    Real straightness = PARAMETER(Kaleidoscope_rotate, 1);
    Real line_up = PARAMETER(Kaleidoscope_line_up, 1);
    Real shift_x = PARAMETER(Kaleidoscope_x, 0);
    Real shift_y = PARAMETER(Kaleidoscope_y, 0);
    Point turn = cos_sin(splat(IN_DIALECT(jwildfire) ? 45.0f : 0.25f * PI));
    Point turned = complex_mul(point(x, y), point(straightness * turn.x, turn.y));
    Real gap = pull + line_up;
    return sum_of(turned, point(line_up + shift_x, y > 0.0f ? gap + shift_y : -gap));
}

// Cuts the plane into wedges, and rolls neighbouring wedges towards each other.
VARIATION(collideoscope) {
    DEFAULT_IN(jwildfire, collideoscope_a, 0.2);
    Real roll = PARAMETER(collideoscope_a, 0);
    Real count = PARAMETER(collideoscope_num, 1);
    if (IN_DIALECT(jwildfire)) {
        roll = clamp_of(roll, 0.0f, 1.0f);
        count = max_of(rounded(count), 1.0f);
    }
    Real angle = collided_angle(abs(atan2_from_x(x, y)), nonzero(count), roll);
    return from_polar(weight * norm_of(x, y), negated_if(y < 0.0f, angle));
}

// Turns the point by one of two angles, which alternate in bands of `level`.
FUNCTION Point turned_in_bands(Real x, Real y, Real level, Real period, Real even, Real odd) {
    Mask is_even = period > 0.0f && modulo_of(level, period) < 0.5f * period;
    return rotated_by(point(x, y), is_even ? even : odd);
}

// Cuts the plane into rings like a target's, and turns the even and odd ones apart.
// The weight has no effect.
VARIATION(target) {
    Real even = PARAMETER(target_even, 0);
    Real odd = PARAMETER(target_odd, 0);
    Real period = PARAMETER(target_size, 1);
    if (!IN_DIALECT(jwildfire)) period = max_of(period, DOUBLE_EPSILON);
    return turned_in_bands(x, y, log_of(norm_of(x, y)), period, even, odd);
}

// Turns the even and odd rings of a target apart, and scales the result by the weight.
VARIATION(target0) {
    ONLY_IN(fractorium);
    Real even = PARAMETER(target0_even, 0);
    Real odd = PARAMETER(target0_odd, 0);
    Real period = PARAMETER(target0_size, 0);
    return scaled(weight, turned_in_bands(x, y, log_of(norm_of(x, y)), period, even, odd));
}

FUNCTION Real spiral_band_level(Real x, Real y, Real tightness, Real arms) {
    return tightness * log_of(norm_of(x, y)) + arms * (atan2_from_x(x, y) / PI + 1.0f);
}

// Cuts the plane into spiral bands, and turns the even and odd ones apart.
VARIATION(target2) {
    ONLY_IN(fractorium);
    Real even = PARAMETER(target2_even, 0);
    Real odd = PARAMETER(target2_odd, 0);
    Real period = max_of(PARAMETER(target2_size, 1), DOUBLE_EPSILON);
    Real tightness = PARAMETER(target2_thightness, 0);
    Real level = spiral_band_level(x, y, tightness, ONE);
    return scaled(weight, turned_in_bands(x, y, level, period, even, odd));
}

// Cuts the plane into spiral bands, and gives every other one half a turn.
// The weight has no effect.
VARIATION(target_sp) {
    ONLY_IN(jwildfire);
    Real turn = PI * PARAMETER(target_sp_twist, 0);
    Real arms = trunc(PARAMETER(target_sp_n_of_sp, 1));
    Real period = PARAMETER(target_sp_size, 2);
    Real tightness = PARAMETER(target_sp_tightness, 0.625);
    return turned_in_bands(x, y, spiral_band_level(x, y, tightness, arms), period, turn, turn - PI);
}

// Swaps radius and angle as disc does, and lifts the result into a shell.
LIFTING_VARIATION(disc3d) {
    USES_Z;
    Real rate = PARAMETER(disc3d_pi, 3.141592653589793);
    Real r = norm_of(x, y);
    Point3 shell = lifted(swap_xy(cos_sin(rate * r)), r * cos_of(z));
    return scaled(weight * atan2_from_y(x, y) / nonzero(rate), shell);
}

// Swaps radius and angle as disc does, with both the input and the result stretched at will.
VARIATION(disc3) {
    ONLY_IN(jwildfire);
    Real width = PARAMETER(disc3_a, 1);
    Real height = PARAMETER(disc3_b, 1);
    Real size = PARAMETER(disc3_c, 1);
    Real x_factor = PARAMETER(disc3_d, 1);
    x_factor *= PARAMETER(disc3_e, 1);
    Real y_factor = PARAMETER(disc3_f, 1);
    y_factor *= PARAMETER(disc3_g, 1);
    size *= PARAMETER(disc3_h, 1);
    Point unit = cos_sin(PI * sqrt(x_factor * x * x + y_factor * y * y));
    return scaled(weight * size / PI * atan2_from_y(x, y), point(width * unit.y, height * unit.x));
}

// Turns angle into radius, and winds all distances once round a full disc.
VARIATION(fdisc) {
    Real padding = PARAMETER(fdisc_ashift, 1);
    Real offset = PARAMETER(fdisc_rshift, 1);
    Real phase_x = PARAMETER(fdisc_xshift, 0);
    Real phase_y = PARAMETER(fdisc_yshift, 0);
    Real of_disc = PARAMETER(fdisc_term1, 1);
    Real of_both = PARAMETER(fdisc_term2, 0);
    Real of_radius = PARAMETER(fdisc_term3, 0);
    Real of_point = PARAMETER(fdisc_term4, 0);
    Real angle = TAU / (norm_of(x, y) + padding);
    Real r = 0.5f * weight * (atan2_from_x(x, y) / PI + offset);
    Point disc = scaled(r, point(cos_of(angle + phase_x), sin_of(angle + phase_y)));
    return sum_of(point(disc.x * (of_disc + of_both * x), disc.y * (of_disc + of_both * y)),
                  scaled(of_radius * r + of_point, point(x, y)));
}

// Turns angle into radius, and winds all distances half way round a disc.
VARIATION(idisc) {
    return from_polar(weight / PI * atan2_from_x(x, y), PI / (norm_of(x, y) + 1.0f));
}

// Turns angle into radius, and winds the two halves of the plane round a disc in opposite ways.
VARIATION(wdisc) {
    Real r = atan2_from_x(x, y) / PI, angle = PI / (norm_of(x, y) + 1.0f);
    return from_polar(weight * r, r > 0.0f ? PI - angle : angle);
}

// Mirrors at random in a point and along each axis, and shifts the colour of each copy.
// It discards the sum so far. The point mirror is the one that acts less as its setting grows.
FULL_VARIATION(combimirror) {
    ONLY_IN(jwildfire);
    USES_Z;
    SETS_COLOR;
    Point3 chance, move, tint;
    Point turn_move;
    chance.x = PARAMETER(combimirror_vmirror, 1);
    move.x = PARAMETER(combimirror_vmove, 0.05);
    chance.y = PARAMETER(combimirror_hmirror, 0.5);
    move.y = PARAMETER(combimirror_hmove, 0.35);
    chance.z = PARAMETER(combimirror_zmirror, 0);
    move.z = PARAMETER(combimirror_zmove, 0);
    Real stay_chance = PARAMETER(combimirror_pmirror, 0);
    turn_move.x = PARAMETER(combimirror_pmovex, 0.05);
    turn_move.y = PARAMETER(combimirror_pmovey, 0);
    tint.x = PARAMETER(combimirror_vcolorshift, 0);
    tint.y = PARAMETER(combimirror_hcolorshift, 0);
    tint.z = PARAMETER(combimirror_zcolorshift, 0);
    Real turn_tint = PARAMETER(combimirror_pcolorshift, 0);
    Mask turns = 2.0f * random_uniform(random) > stay_chance;
    Mask flips_x = 2.0f * random_uniform(random) < chance.x;
    Mask flips_y = 2.0f * random_uniform(random) < chance.y;
    Mask flips_z = 2.0f * random_uniform(random) < chance.z;
    state.color = turns ? shifted_color(state.color, turn_tint) : state.color;
    state.color = flips_x ? shifted_color(state.color, tint.x) : state.color;
    state.color = flips_y ? shifted_color(state.color, tint.y) : state.color;
    state.color = flips_z ? shifted_color(state.color, tint.z) : state.color;
    state.total = point3(ZERO, ZERO, ZERO);
    Point3 p = scaled(weight, point3(x, y, z));
    p = either(turns, lifted(difference_of(turn_move, xy_of(p)), p.z), p);
    return point3(flips_x ? move.x - p.x : p.x, flips_y ? move.y - p.y : p.y,
                  flips_z ? move.z - p.z : p.z);
}

// A row of copies that fades to both sides. What lies beyond its edges is wrapped back.
struct FadingRow {
    Real spread, tile, edge, wrap, thickness;
};

FUNCTION Point in_fading_row(FadingRow row, Real along, Real across, INOUT(Random) random) {
    Real copy = rounded(row.spread * random_laplace(random));
    Real side = across > row.edge ? ONE : -ONE;
    Real wrapped = side * (fmod_of(side * across + row.edge, row.wrap * row.edge) - row.edge);
    return point(row.tile * (along + copy),
                 row.thickness * (abs(across) > row.edge ? wrapped : across));
}

// Repeats the plane along two parallel rows that fade out to both sides.
// The weight scales only the gap between them.
VARIATION(parallel) {
    ONLY_IN(jwildfire);
    FadingRow one, two;
    one.spread = PARAMETER(parallel_x1width, 5);
    one.tile = PARAMETER(parallel_x1tilesize, 0.5);
    one.edge = PARAMETER(parallel_x1mod1, 0.3);
    one.wrap = PARAMETER(parallel_x1mod2, 1);
    one.thickness = PARAMETER(parallel_x1height, 0.5);
    Real drop = PARAMETER(parallel_x1move, 1);
    two.spread = PARAMETER(parallel_x2width, 5);
    two.tile = PARAMETER(parallel_x2tilesize, 0.5);
    two.edge = PARAMETER(parallel_x2mod1, 0.3);
    two.wrap = PARAMETER(parallel_x2mod2, 1);
    two.thickness = PARAMETER(parallel_x2height, 0.5);
    Real rise = PARAMETER(parallel_x2move, 1);
    Point lower = in_fading_row(one, x, y, random);
    Point upper = in_fading_row(two, x, y, random);
    lower.y += weight * drop;
    upper.y -= weight * rise;
    return either(random_coin(random), lower, upper);
}

// Repeats the plane along a row and a column that cross and fade out.
// The weight has no effect.
VARIATION(intersection) {
    ONLY_IN(jwildfire);
    FadingRow row, column;
    row.spread = PARAMETER(intersection_xwidth, 5);
    row.tile = PARAMETER(intersection_xtilesize, 0.5);
    row.edge = PARAMETER(intersection_xmod1, 0.3);
    row.wrap = PARAMETER(intersection_xmod2, 1);
    row.thickness = PARAMETER(intersection_xheight, 0.5);
    column.spread = PARAMETER(intersection_yheight, 5);
    column.tile = PARAMETER(intersection_ytilesize, 0.5);
    column.edge = PARAMETER(intersection_ymod1, 0.3);
    column.wrap = PARAMETER(intersection_ymod2, 1);
    column.thickness = PARAMETER(intersection_ywidth, 0.5);
    Point in_row = in_fading_row(row, x, y, random);
    Point in_column = swap_xy(in_fading_row(column, y, x, random));
    return either(random_coin(random), in_row, in_column);
}
