// Variations that work in bipolar coordinates, around two poles at x = -1 and x = 1.

// Returns the log of the ratio of the distances to the poles, and the angle between the poles as
// seen from the point, from 0 to tau. Each is constant on a family of circles.
COSTLY_FUNCTION Point to_bipolar(Real x, Real y) {
    Real angle = atan2_from_x(norm_squared(x, y) - 1.0f, 2.0f * y);
    return point(0.5f * log_of(norm_squared(x + 1.0f, y) / norm_squared(x - 1.0f, y)),
                 angle < 0.0f ? angle + TAU : angle);
}

// Undoes to_bipolar. It works with half angles, which do not cancel far from the poles.
COSTLY_FUNCTION Point from_bipolar(Real level, Real angle) {
    Point unit = cos_sin(0.5f * angle);
    SinhCosh hyper = sinh_cosh(0.5f * level);
    return scaled(1.0f / nonzero(norm_squared(hyper.sinh_value, unit.y)),
                  point(hyper.sinh_value * hyper.cosh_value, unit.x * unit.y));
}

// Cuts each half turn into sectors, and slides neighbours in opposite ways by a share of a sector.
FUNCTION Real collided_angle(Real angle, Real count, Real share) {
    Real place = angle * count * (1.0f / PI), sector = trunc(place);
    place += negated_if(is_odd_number(sector), share);
    return (sector + place - trunc(place)) * PI / count;
}

// Slides the band between two poles sideways, and wraps it around within the band.
VARIATION(bMod) {
    Real radius = PARAMETER(bMod_radius, 1);
    Real slide = PARAMETER(bMod_distance, 0);
    slide = IN_DIALECT(jwildfire) ? clamp_of(slide, 0.0f, 2.0f) : cycled_between(slide, 0.0f, 2.0f);
    Point at = to_bipolar(x, y);
    Real wrapped = fmod_of(at.x + radius * (1.0f + slide), 2.0f * radius) - radius;
    return scaled(weight, from_bipolar(abs(at.x) < radius ? wrapped : at.x, at.y));
}

// Swirls the plane around two poles, which makes double spirals.
VARIATION(bSwirl) {
    Real between = PARAMETER(bSwirl_in, 0);
    Real at_poles = PARAMETER(bSwirl_out, 0);
    Point at = to_bipolar(x, y);
    return scaled(weight, from_bipolar(at.x, at.y + at_poles * at.x + between / nonzero(at.x)));
}

// Turns the plane around two poles, moves it from one to the other, and repeats it around them.
VARIATION(bTransform) {
    Real turn = PARAMETER(bTransform_rotate, 0);
    Real copies = max_of(PARAMETER(bTransform_power, 1), 1.0f);
    Real move = PARAMETER(bTransform_move, 0);
    Real split = PARAMETER(bTransform_split, 0);
    if (IN_DIALECT(jwildfire)) copies = rounded(copies);
    Point at = to_bipolar(x, y);
    Real angle = (at.y + turn + TAU * random_below(copies, random)) / copies;
    return scaled(weight, from_bipolar(at.x / copies + move + negated_if(x < 0.0f, split), angle));
}

// Cuts the plane into crescents between two poles, and slides neighbours against each other.
VARIATION(bCollide) {
    Real share = PARAMETER(bCollide_a, 0);
    Real count = max_of(PARAMETER(bCollide_num, 1), TINY);
    if (IN_DIALECT(jwildfire)) {
        share = clamp_of(share, 0.0f, 1.0f);
        count = max_of(rounded(count), 1.0f);
    }
    Point at = to_bipolar(x, y);
    Real angle = collided_angle(at.y, count, cycled_between(share, -1.0f, 1.0f));
    return scaled(weight, from_bipolar(at.x, angle));
}

// Unrolls the plane around two poles into a band, as bipolar does, with every constant adjustable.
// Where the logarithm has no value, the term is zero.
LIFTING_VARIATION(bipolar2) {
    ONLY_IN(jwildfire);
    Real shift = PARAMETER(bipolar2_shift, 0);
    Real level_offset = PARAMETER(bipolar2_a, 1);
    Real x_gain = PARAMETER(bipolar2_b, 2);
    Real angle_gain = PARAMETER(bipolar2_c, 0.5);
    Real angle_offset = PARAMETER(bipolar2_d, 1);
    Real y_gain = PARAMETER(bipolar2_e, 2);
    Real width = PARAMETER(bipolar2_f1, 0.25);
    Real radial_gain = PARAMETER(bipolar2_g1, 1);
    Real height = PARAMETER(bipolar2_h, 1);
    Real radial = radial_gain * norm_squared(x, y);
    Real to_right = radial + level_offset - x_gain * x;
    Real ratio = (radial + level_offset + x_gain * x) / to_right;
    Real angle = angle_gain * atan2_from_x(radial - angle_offset, y_gain * y);
    Real across = angle * (2.0f / PI) - shift;
    across -= 2.0f * round_even(0.5f * across);
    Point band = scaled(weight, point(width * (2.0f / PI) * log_of(ratio), height * across));
    return either(to_right != 0.0f && ratio > 0.0f, lifted(band, carried_z),
                  point3(ZERO, ZERO, ZERO));
}
