// Variations that draw a figure of their own. Most of them ignore the point.

// Ignores the point and draws an evenly filled cube.
LIFTING_VARIATION(square3D) {
    ADDS_IN_CHAIN;
    USES_Z;
    return scaled(weight, random_in_unit_cube(random));
}

// Ignores the point and draws an evenly filled rectangle.
VARIATION(rect_wf) {
    ONLY_IN(jwildfire);
    Real left = PARAMETER(rect_wf_x0, -0.5);
    Real right = PARAMETER(rect_wf_x1, 0.5);
    Real top = PARAMETER(rect_wf_y0, -0.5);
    Real bottom = PARAMETER(rect_wf_y1, 0.5);
    return scaled(weight, random_in_window(point(left, top), point(right, bottom), random));
}

// Ignores the point and draws a straight line from the origin, in any direction in space.
LIFTING_VARIATION(line) {
    ADDS_IN_CHAIN;
    USES_Z;
    Real longitude = PI * PARAMETER(line_delta, 0);
    Real latitude = PI * PARAMETER(line_phi, 0);
    return from_latitude(weight * random_uniform(random), longitude, latitude);
}

// Ignores the point and draws a bowl cut into slices, with gaps between them.
LIFTING_VARIATION(pie3D) {
    ADDS_IN_CHAIN;
    USES_Z;
    DEFAULT_IN(jwildfire, pie3D_slices, 7);
    DEFAULT_IN(jwildfire, pie3D_rotation, 0);
    Real slices = PARAMETER(pie3D_slices, 6);
    Real turn = PARAMETER(pie3D_rotation, 0.5);
    Real fill = PARAMETER(pie3D_thickness, 0.5);
    if (!IN_DIALECT(jwildfire))
        slices = max_of(rounded(slices), 1.0f), fill = clamp_of(fill, 0.0f, 1.0f);
    Real slice = trunc(slices * random_uniform(random) + 0.5f);
    Real angle = turn + TAU / slices * (slice + fill * random_uniform(random));
    Real r = weight * random_uniform(random);
    return lifted(from_polar(r, angle), (IN_DIALECT(jwildfire) ? r : weight) * sin_of(r));
}

// Ignores the point and draws concentric rings, each one deeper than the last.
// It discards what earlier variations have summed.
FULL_VARIATION(concentric) {
    ONLY_IN(fractorium);
    ADDS_IN_CHAIN;
    USES_Z;
    Real radius = PARAMETER(concentric_radius, 1);
    Real rings = nonzero(PARAMETER(concentric_density, 10));
    Real width = PARAMETER(concentric_R_blur, 0);
    Real thickness = PARAMETER(concentric_Z_blur, 0);
    if (prefix == NO_PREFIX) state.total = point3(ZERO, ZERO, ZERO);
    Real level = random_below(rings, random) / rings;
    Real r = radius * level + width * (2.0f * sqrt(random_uniform(random)) - 1.0f);
    Real depth = random_between(-thickness, thickness, random) - level;
    return scaled(weight, lifted(scaled(r, random_direction(random)), depth));
}

// Ignores the point and draws rings like the ripples on a pond.
FULL_VARIATION(waveblur_wf) {
    ONLY_IN(jwildfire);
    USES_Z;
    SETS_COLOR;
    Real rings = max_of(rounded(PARAMETER(waveblur_wf_count, 5)), 1.0f);
    Real phase = PARAMETER(waveblur_wf_phase, 0);
    Real height = PARAMETER(waveblur_wf_amplitude_z, 0.5);
    Real damping = max_of(PARAMETER(waveblur_wf_damping_z, 0), 0.0f);
    Mask sets_color = PARAMETER(waveblur_wf_direct_color, 0) >= 0.5f;
    Real color_scale = PARAMETER(waveblur_wf_color_scale, 0.5);
    Real color_offset = PARAMETER(waveblur_wf_color_offset, 0);
    Real level = random_signed(random), arc = acos_of(level);
    Real within = random_coin(random) ? arc : PI - arc;
    Real r = weight / rings * ((phase - within) / PI - random_below(rings, random));
    Real depth = weight * height * (cos_of(level) - 0.5f) * exp_of(damping * r);
    state.color = sets_color ? clamp_of(color_scale * arc + color_offset, 0.0f, 1.0f) : state.color;
    return lifted(scaled(r, random_direction(random)), depth);
}

// Returns a place across a waffle, from 0 to 1. `part` picks the pit of a cell (0), the pit's edge
// (1), the ridge beyond it (2), the whole cell (3) or the whole waffle (4).
FUNCTION Real across_waffle(Real part, Real cells, Real pit, INOUT(Random) random) {
    Real cell = random_index(trunc(cells), random), chance = random_uniform(random);
    Real start = part == 1.0f || part == 2.0f ? pit : ZERO, end = part <= 1.0f ? pit : ONE;
    return part == 4.0f ? chance : (cell + lerp_of(start, end, chance)) / cells;
}

// Ignores the point and draws a square grid of pits and ridges, like a waffle.
VARIATION(waffle) {
    ADDS_IN_CHAIN;
    Real cells = PARAMETER(waffle_slices, 6);
    Real pit_width = PARAMETER(waffle_xthickness, 0.5);
    Real pit_height = PARAMETER(waffle_ythickness, 0.5);
    Real turn = PARAMETER(waffle_rotation, 0);
    if (IN_DIALECT(jwildfire)) cells = rounded(cells);
    // A pit is paired with a pit, an edge with a cell, and a ridge with the whole waffle.
    Real part = random_below(splat(5.0f), random);
    Real partner = part == 0.0f ? ZERO : part <= 2.0f ? part + 2.0f : part - 2.0f;
    Real across = across_waffle(part, cells, pit_width, random);
    Real down = across_waffle(partner, cells, pit_height, random);
    return complex_mul(point(across, down), from_polar(weight, -turn));
}

// Moves a place on a polygon's side, from 0 to 1, into one of its stripes. A positive count puts
// stripes on the corners, and a negative one puts gaps there. At a `fill` of 2 the gaps close.
FUNCTION Real gathered_in_stripes(Real place, Real stripes, Real fill) {
    Real bands = 2.0f * abs(stripes), band = rounded(place * bands), off = place * bands - band;
    Mask is_gap = is_odd_number(stripes < 0.0f ? band + 1.0f : band);
    Real side = off > 0.0f ? ONE : -ONE;
    band += is_gap ? side : ZERO;
    off -= is_gap ? 0.5f * side : ZERO;
    fill = stripes < 0.0f ? 2.0f - fill : fill;
    Real excess = abs(off) - 0.5f * fill;
    Real wrapped = negated_if(off < 0.0f, excess * fill / (1.0f - fill));
    return (band + (fill >= 1.0f ? off * fill : excess > 0.0f ? wrapped : off)) / bands;
}

// Ignores the point and draws a regular polygon, which can have stripes and a hole.
// The exact mode fills it evenly, by drawing again where the outline is near the centre.
LIFTING_VARIATION(nBlur) {
    MAX_TURNS(16);
    ALIAS(nb_numEdges, nBlur_numEdges);
    ALIAS(nb_numStripes, nBlur_numStripes);
    ALIAS(nb_ratioStripes, nBlur_ratioStripes);
    ALIAS(nb_ratioHole, nBlur_ratioHole);
    ALIAS(nb_circumCircle, nBlur_circumCircle);
    ALIAS(nb_adjustToLinear, nBlur_adjustToLinear);
    ALIAS(nb_equalBlur, nBlur_equalBlur);
    ALIAS(nb_exactCalc, nBlur_exactCalc);
    ALIAS(nb_highlightEdges, nBlur_highlightEdges);
    Real sides = max_of(rounded(PARAMETER(nBlur_numEdges, 3)), 3.0f);
    Real stripes = rounded(PARAMETER(nBlur_numStripes, 0));
    Real fill = min_of(max_of(PARAMETER(nBlur_ratioStripes, 1), 0.0f), 2.0f);
    Real hole = min_of(max_of(PARAMETER(nBlur_ratioHole, 0), 0.0f), 1.0f);
    Mask is_round = PARAMETER(nBlur_circumCircle, 0) >= 0.5f;
    Mask is_fitted = PARAMETER(nBlur_adjustToLinear, 1) >= 0.5f;
    Mask is_even = PARAMETER(nBlur_equalBlur, 1) >= 0.5f;
    Mask is_exact = PARAMETER(nBlur_exactCalc, 0) >= 0.5f;
    Real highlight = max_of(PARAMETER(nBlur_highlightEdges, 1), 0.1f);
    is_exact = is_exact && !is_round;
    Real bend = (is_round ? splat(0.1f) : highlight) * pow_of(sides, splat(-1.3f));
    bend *= stripes < 0.0f ? splat(3.75f) : splat(6.5f);
    Real apothem = cos_sin_turns(0.5f / sides).x, place = ZERO, outline = ZERO;
    Mask is_wanted = outline == 0.0f;
    for (int attempt = 0; attempt < 16 && any_of(is_wanted); attempt++) {
        Real tried = random_signed(random);
        tried = 0.5f + 0.5f * (is_exact ? tried : atan_of(bend * tried) / atan_of(bend));
        if (any_of(stripes != 0.0f)) tried = gathered_in_stripes(tried, stripes, fill);
        place = is_wanted ? tried - 0.5f : place;
        outline = apothem / cos_sin_turns(place / sides).x;
        Real chance = random_uniform(random);
        is_wanted = is_wanted && is_exact && (is_even ? sqrt(chance) : chance) > outline;
    }
    // The exact mode never draws in the hole. The others spread what falls there over the rest.
    hole = is_exact ? min_of(hole, 0.95f) : hole;
    Real r = random_between(is_exact ? (is_even ? hole * hole : hole) : ZERO, ONE, random);
    Real again = random_uniform(random), inner = hole * outline, outer = is_round ? ONE : outline;
    r = outer * (is_even ? sqrt(r) : r);
    r = r < inner ? lerp_of(inner, outer, is_even ? sqrt(again) : again) : r;
    Real spanned = floor(0.5f * sides) - (modulo_of(sides, splat(4.0f)) == 0.0f ? ONE : ZERO);
    Real fit = is_fitted ? 1.0f / cos_sin_turns(0.5f * spanned / sides).y : ONE;
    Real turns = (random_below(sides, random) + place) / sides;
    if (IN_DIALECT(jwildfire) && prefix == NO_PREFIX) carried_z *= fit;
    return lifted(scaled(weight * fit * r, swap_xy(cos_sin_turns(turns))), carried_z);
}

// Ignores the point and draws a filled heart with a bright outline.
VARIATION(blur_heart) {
    ONLY_IN(fractorium);
    ADDS_IN_CHAIN;
    Real power = PARAMETER(blur_heart_p, 0.5);
    Real cleft = PARAMETER(blur_heart_a, -0.6);
    Real bulge = PARAMETER(blur_heart_b, 0.7);
    Point p = scaled(splat(2.0f), random_in_unit_square(random));
    Real middle = cleft * (pow_of(abs(p.x), power) - 1.0f), lobe = bulge * sqrt(1.0f - p.x * p.x);
    Real edge = (middle + negated_if(p.y < 0.0f, lobe)) / nonzero(abs(cleft) + abs(bulge));
    return scaled(weight, point(p.x, p.y < 0.0f ? max_of(p.y, edge) : min_of(p.y, edge)));
}

// Ignores the point and draws a filled heart, made of two halves of a tilted ellipse.
VARIATION(xheart_blur_wf) {
    ONLY_IN(jwildfire);
    Real tilt = 0.125f * PI * (2.0f + PARAMETER(xheart_blur_wf_angle, 0));
    Real stretch = 1.5f + 0.5f * PARAMETER(xheart_blur_wf_ratio, 0);
    Point p = scaled(splat(2.0f), random_in_unit_square(random));
    p = complex_mul(point(p.x, stretch * p.y), from_polar(2.0f / (1.0f + dot_of(p, p)), tilt));
    return scaled(weight, point(p.x, negated_if(p.x <= 0.0f, p.y)));
}

// Ignores the point and draws a Lissajous curve, the path of two crossed oscillations.
VARIATION(Lissajous) {
    ADDS_IN_CHAIN;
    NAME_IN(jwildfire, lissajous, Lissajous);
    Real start = PARAMETER(Lissajous_tmin, -3.14159265);
    Real end = PARAMETER(Lissajous_tmax, 3.14159265);
    Real x_rate = PARAMETER(Lissajous_a, 3);
    Real y_rate = PARAMETER(Lissajous_b, 2);
    Real drift = PARAMETER(Lissajous_c, 0);
    Real phase = PARAMETER(Lissajous_d, 0);
    Real width = PARAMETER(Lissajous_e, 0);
    Real t = random_between(start, end, random);
    Real slide = drift * t + width * (random_uniform(random) - 0.5f);
    return scaled(weight, point(sin_of(x_rate * t + phase) + slide, sin_of(y_rate * t) + slide));
}

// Ignores the point and draws the path of a pen in a wheel that rolls around a circle.
VARIATION(Spirograph) {
    ADDS_IN_CHAIN;
    NAME_IN(jwildfire, spirograph, Spirograph);
    DEFAULT_IN(jwildfire, Spirograph_d, 0);
    Real ring = PARAMETER(Spirograph_a, 3);
    Real wheel = PARAMETER(Spirograph_b, 2);
    Real gap = PARAMETER(Spirograph_d, 1);
    Real start = PARAMETER(Spirograph_tmin, -1);
    Real least_slide = PARAMETER(Spirograph_ymin, -1);
    Real end = PARAMETER(Spirograph_tmax, 1);
    Real most_slide = PARAMETER(Spirograph_ymax, 1);
    Real pen_x = PARAMETER(Spirograph_c1, 0);
    Real pen_y = PARAMETER(Spirograph_c2, 0);
    Real t = random_between(start, end, random);
    Real slide = random_between(least_slide, most_slide, random);
    Point hub = from_polar(ring + wheel + gap, t), spin = cos_sin((ring + wheel) / wheel * t);
    return scaled(weight, sum_of(hub, point(slide - pen_x * spin.x, slide - pen_y * spin.y)));
}

// Ignores the point and draws a spirograph's curve that rises and falls in space.
// The modes thicken it into a ribbon, a twisted ribbon, a bar, a soft tube or a pair of lines.
FULL_VARIATION(spirograph3D) {
    ONLY_IN(jwildfire);
    USES_Z;
    SETS_COLOR;
    Real ring = PARAMETER(spirograph3D_a, 1);
    Real wheel = PARAMETER(spirograph3D_b, -0.3);
    Real pen = PARAMETER(spirograph3D_c, 0.4);
    Real start = PARAMETER(spirograph3D_tmin, 0);
    Real end = PARAMETER(spirograph3D_tmax, 1000);
    Real width = PARAMETER(spirograph3D_width, 0);
    Real mode = rounded(PARAMETER(spirograph3D_mode, 0));
    Mask sets_color = PARAMETER(spirograph3D_direct_color, 0) >= 0.5f;
    Real t = random_between(start, end, random);
    Point3 off = random_in_unit_cube(random);
    if (any_of(mode <= 0.0f)) {
        off = point3(off.x, off.x, off.x);
    } else if (any_of(mode == 1.0f)) {
        Real first = sin_of(36.0f * t), second = sin_of(36.0f * t + TAU / 3.0f);
        off = scaled(off.x, point3(first, second, -first - second));
    } else if (any_of(mode == 3.0f)) {
        off.x = 0.5f * random_gaussian(random);
        off.y = 0.5f * random_gaussian(random);
        off.z = 0.5f * random_gaussian(random);
    } else if (any_of(mode >= 4.0f)) {
        off = point3(negated_if(off.x < 0.0f, ONE), ZERO, ZERO);
    }
    Point arm = from_polar(pen, (ring + wheel) / wheel * t);
    Point3 path = lifted(difference_of(from_polar(ring + wheel, t), arm), arm.y);
    state.color = sets_color ? fmod_of(t / TAU, ONE) : state.color;
    return scaled(weight, sum_of(path, scaled(width, off)));
}

// Places copies of the picture like the seeds of a sunflower, by Vogel's golden angle.
VARIATION(vogel) {
    ONLY_IN(jwildfire);
    Real seeds = max_of(rounded(PARAMETER(vogel_n, 20)), 1.0f);
    Real size = PARAMETER(vogel_scale, 1);
    Real seed = 1.0f + random_below(seeds, random);
    Point place = sum_of(cos_sin_turns(0.381966011f * seed), scaled(size, point(x, y)));
    return scaled(weight * (norm_of(x, y) + sqrt(seed)), place);
}

// Returns an even power of any number.
COSTLY_FUNCTION Real even_power(Real value, float exponent) {
    return pow_of(abs(value), splat(exponent));
}

// Ignores the point and draws Temple Fay's chrysanthemum curve, a flower of many petals.
VARIATION(chrysanthemum) {
    ONLY_IN(jwildfire);
    Real t = 21.0f * PI * random_uniform(random);
    Real frill = even_power(sin_of(17.0f / 3.0f * t), 4.0f) *
                 even_power(sin_of(2.0f * cos_of(3.0f * t) - 28.0f * t), 8.0f);
    return from_polar(weight * (0.5f + 0.5f * sin_of(2.2f * t) - 0.4f * frill), t);
}

// Turns the point's direction into a place on the outline of a maple leaf, or inside it.
VARIATION(maple_leaf) {
    ONLY_IN(jwildfire);
    Real size = random_fill_share(PARAMETER(maple_leaf_filled, 0.5), random);
    Real t = atan2_from_y(x, y) - 0.5f * PI, base = cos_of(t), third = cos_of(3.0f * t);
    Point around = cos_sin(2.0f * t), lobe = cos_sin(6.0f * t);
    Real tooth = cos_of(30.0f * t), spike = even_power(tooth, 12.0f);
    Real toothed = 1.0f - even_power(lobe.y, 10.0f), body = 1.0f + squared(lobe.x);
    Real taper = 1.0f - even_power(base, 4.0f);
    Real neck = 1.0f - even_power(base, 10.0f) * third * third;
    Real wide = body + 0.2f * even_power(lobe.x * cos_of(24.0f * t), 10.0f) +
                toothed * spike / 9.0f;
    Real tall = body + 0.2f * even_power(lobe.x * cos_of(18.0f * t), 10.0f) +
                toothed * neck * (0.25f * even_power(tooth, 4.0f) + 0.1f * spike);
    tall *= 1.05f * (taper + 0.5f * even_power(base * third, 10.0f));
    return scaled(weight * size, point(wide * taper * neck * around.y, tall * around.x));
}

// Turns the point's direction into a place on the outline of a Japanese maple leaf, or inside it.
VARIATION(japanese_maple_leaf) {
    ONLY_IN(jwildfire);
    Real size = 0.667f * random_fill_share(PARAMETER(japanese_maple_leaf_filled, 0.15), random);
    Real t = 0.5f * (atan2_from_y(x, y) + PI), third = cos_of(3.0f * t), tooth = cos_of(80.0f * t);
    Point base = cos_sin(t), around = cos_sin(2.0f * t), lobe = cos_sin(8.0f * t);
    Real body = 4.0f / 15.0f + squared(lobe.x) +
                0.2f * even_power(lobe.x * cos_of(24.0f * t), 10.0f);
    Real teeth = squared(tooth) / 6.0f + even_power(tooth, 10.0f) / 15.0f;
    Real toothed = 1.0f - even_power(lobe.y, 10.0f);
    Real neck = 1.0f - even_power(base.x, 10.0f) * third * third;
    Real stalk = base.x * even_power(base.x, 8.0f) * even_power(cos_of(5.0f * t), 10.0f) / 30.0f;
    Real wide = (body + teeth) * toothed * (1.0f + base.y) * (neck + stalk);
    Real tall = (body + teeth * toothed * neck) *
                (1.0f + base.y + even_power(base.x * third, 10.0f));
    return scaled(weight * size, point(wide * around.y, tall * around.x));
}

// Turns the point's direction into a place on the outline of an oak leaf, or inside it.
VARIATION(oak_leaf) {
    ONLY_IN(jwildfire);
    Real size = 2.0f * random_fill_share(PARAMETER(oak_leaf_filled, 0.25), random);
    Real t = -0.5f * (atan2_from_y(x, y) + PI), notch = squared(sin_of(10.0f * t));
    Point base = cos_sin(t);
    Real blade = 2.0f * base.x * base.y, neck = 1.0f - even_power(base.x * cos_of(3.0f * t), 8.0f);
    Real stalk = 0.01f * base.x * even_power(base.x, 8.0f) * even_power(cos_of(5.0f * t), 10.0f);
    return scaled(weight * size, point(stalk + 0.25f * blade * neck * (1.0f - 0.5f * notch),
                                       base.y * (1.0f - 0.2f * notch * (0.5f + blade * blade))));
}

// Sends the point to a circle or to one of Cantor's thirds, which makes a dust of circles.
VARIATION(dustpoint) {
    ONLY_IN(jwildfire);
    Real choice = random_below(splat(4.0f), random), r = norm_of(x, y);
    Point on_circle = point(x / r - 1.0f, negated_if(choice == 0.0f, y / r));
    Point in_third = point((choice == 2.0f ? x : x + 2.0f) / 3.0f, y / 3.0f);
    return scaled(weight, either(choice < 2.0f, on_circle, in_third));
}
