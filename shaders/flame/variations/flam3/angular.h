// Variations that rotate a point about the origin, or exchange its radius and its angle.

// Rotates each point by an angle that changes with its squared radius, which makes a whirlpool.
VARIATION(swirl) {
    CARRIES_Z(fractorium);
    return scaled(weight, complex_mul(point(x, y), swap_xy(cos_sin(norm_squared(x, y)))));
}

// Doubles each point's angle around the origin, which bends lines into horseshoes.
VARIATION(horseshoe) {
    CARRIES_Z(fractorium);
    return scaled(weight / (norm_of(x, y) + TINY), point((x - y) * (x + y), 2.0f * x * y));
}

// Drapes the plane in folds that ripple outwards, like a crumpled handkerchief.
VARIATION(handkerchief) {
    Real r = norm_of(x, y), theta = atan2_from_y(x, y);
    return scaled(weight * r, point(sin_of(theta + r), cos_of(theta - r)));
}

// Gathers the plane into narrow, crossing loops that form an X.
VARIATION(ex) {
    Real r = norm_of(x, y), theta = atan2_from_y(x, y);
    Real p = sin_of(theta + r), q = cos_of(theta - r);
    return scaled(weight * r, point(p * p * p + q * q * q, p * p * p - q * q * q));
}

// Multiplies each point's angle by its radius, which folds the plane into a heart.
VARIATION(heart) {
    Real r = norm_of(x, y);
    Point unit = cos_sin(r * atan2_from_y(x, y));
    return scaled(weight * r, point(unit.y, -unit.x));
}

// Turns angle into radius and radius into angle, which winds the plane into a disc.
VARIATION(disc) {
    CARRIES_Z(fractorium);
    return swap_xy(from_polar(weight / PI * atan2_from_y(x, y), PI * norm_of(x, y)));
}

// Turns angle into radius and x + y into angle, which makes a disc with an adjustable twist.
VARIATION(disc2) {
    DEFAULT_IN(jwildfire, disc2_rot, 2);
    DEFAULT_IN(jwildfire, disc2_twist, 0.5);
    Real rate = PARAMETER(disc2_rot, 0);
    Real twist = PARAMETER(disc2_twist, 0);
    Real past_a_turn = twist - max_of(min_of(twist, TAU), -TAU);
    Point shift = scaled(1.0f + past_a_turn, point(cos_of(twist) - 1.0f, sin_of(twist)));
    return scaled(weight / PI * atan2_from_y(x, y),
                  sum_of(swap_xy(cos_sin(PI * rate * (x + y))), shift));
}

// Turns the plane inside out and winds it into a spiral around the origin.
VARIATION(spiral) {
    CARRIES_Z(fractorium);
    Real r = norm_of(x, y);
    Point unit = cos_sin(r);
    return scaled(weight / (r + TINY), point(y / r + unit.y, x / r - unit.x));
}

// Folds the whole plane into a diamond.
VARIATION(diamond) {
    Real r = norm_of(x, y);
    Point unit = cos_sin(r);
    return scaled(weight / r, point(x * unit.x, y * unit.y));
}

// Twists the plane ever more tightly towards a circle whose radius is the weight.
VARIATION(whorl) {
    DEFAULT_IN(fractorium, whorl_inside, 1);
    DEFAULT_IN(fractorium, whorl_outside, 1);
    DEFAULT_IN(jwildfire, whorl_inside, 0.1);
    DEFAULT_IN(jwildfire, whorl_outside, 0.2);
    Real inside = PARAMETER(whorl_inside, 0);
    Real outside = PARAMETER(whorl_outside, 0);
    Real depth = weight - norm_of(x, y);
    return complex_mul(point(x, y), from_polar(weight, (depth > 0.0f ? inside : outside) / depth));
}

// Spins a disc whose radius is the weight, and pushes the rest of the plane away from it.
// Fractorium also scales the place of the disc by the weight.
VARIATION(lazysusan) {
    CARRIES_Z(fractorium);
    DEFAULT_IN(fractorium, lazysusan_spin, 3.141592653589793);
    DEFAULT_IN(jwildfire, lazysusan_space, 0.4);
    DEFAULT_IN(jwildfire, lazysusan_twist, 0.2);
    DEFAULT_IN(jwildfire, lazysusan_spin, 0.1);
    DEFAULT_IN(jwildfire, lazysusan_x, 0.1);
    DEFAULT_IN(jwildfire, lazysusan_y, 0.2);
    Real center_x = PARAMETER(lazysusan_x, 0);
    Real center_y = PARAMETER(lazysusan_y, 0);
    Real spin = PARAMETER(lazysusan_spin, 0);
    Real space = PARAMETER(lazysusan_space, 0);
    Real twist = PARAMETER(lazysusan_twist, 0);
    Point arm = point(x - center_x, y + center_y);
    Real r = norm_of(arm.x, arm.y);
    Point turn = cos_sin(spin + twist * (weight - r));
    turn = point(r < weight ? turn.x : 1.0f + space / r, r < weight ? turn.y : splat(0.0f));
    Point center = point(center_x, -center_y);
    if (IN_DIALECT(fractorium)) center = scaled(weight, center);
    return sum_of(scaled(weight, complex_mul(arm, turn)), center);
}

// Cuts the plane into fan blades, and swaps each blade with its neighbour.
FUNCTION Point apply_fan(Real x, Real y, Real size, Real phase) {
    Real blade = 0.5f * PI * (size * size + TINY), theta = atan2_from_y(x, y);
    Mask is_second = fmod_of(theta + phase, 2.0f * blade) > blade;
    return from_polar(norm_of(x, y), theta + negated_if(is_second, blade));
}

// Cuts the plane into fan blades, set by the xform's offsets, and swaps them in pairs.
// It also swaps x and y.
VARIATION(fan) { return scaled(weight, apply_fan(x, y, splat(xform.e), splat(xform.f))); }

// Cuts the plane into fan blades of adjustable size, and swaps them in pairs.
VARIATION(fan2) {
    CARRIES_Z(fractorium);
    DEFAULT_IN(fractorium, fan2_x, 0.7071067811865476);
    DEFAULT_IN(fractorium, fan2_y, -0.7071067811865476);
    DEFAULT_IN(jwildfire, fan2_x, 0.5);
    DEFAULT_IN(jwildfire, fan2_y, 1.2);
    Real size = PARAMETER(fan2_x, 0);
    Real phase = PARAMETER(fan2_y, 0);
    return scaled(weight, swap_xy(apply_fan(x, y, size, phase)));
}

// Squeezes each of `count` sectors, so that a gap opens between them.
FUNCTION Real apply_wedge(Real angle, Real count, Real gap) {
    Real sectors = count * angle * (1.0f / TAU);
    return angle + gap * (floor(sectors + 0.5f) - sectors);
}

// Cuts the plane into wedges and opens gaps between them, with an optional hole and swirl.
VARIATION(wedge) {
    CARRIES_Z(fractorium);
    DEFAULT_IN(fractorium, wedge_angle, 1.570796326794897);
    DEFAULT_IN(fractorium, wedge_count, 2);
    DEFAULT_IN(jwildfire, wedge_angle, 1.570796326794897);
    DEFAULT_IN(jwildfire, wedge_swirl, 0.1);
    Real gap = PARAMETER(wedge_angle, 0);
    Real hole = PARAMETER(wedge_hole, 0);
    Real count = PARAMETER(wedge_count, 1);
    Real twist = PARAMETER(wedge_swirl, 0);
    if (IN_DIALECT(fractorium)) count = max_of(rounded(count), 1.0f);
    Real r = norm_of(x, y);
    return from_polar(weight * (r + hole), apply_wedge(atan2_from_x(x, y) + twist * r, count, gap));
}

// Inverts the plane in the unit circle, then cuts it into wedges with gaps between them.
VARIATION(wedge_sph) {
    DEFAULT_IN(fractorium, wedge_sph_angle, 1.570796326794897);
    DEFAULT_IN(fractorium, wedge_sph_count, 2);
    DEFAULT_IN(jwildfire, wedge_sph_angle, 0.2);
    DEFAULT_IN(jwildfire, wedge_sph_hole, 0.2);
    DEFAULT_IN(jwildfire, wedge_sph_count, 2);
    DEFAULT_IN(jwildfire, wedge_sph_swirl, 0.3);
    Real gap = PARAMETER(wedge_sph_angle, 0);
    Real hole = PARAMETER(wedge_sph_hole, 0);
    Real count = PARAMETER(wedge_sph_count, 1);
    Real twist = PARAMETER(wedge_sph_swirl, 0);
    if (IN_DIALECT(fractorium)) count = max_of(rounded(count), 1.0f);
    Real r = 1.0f / (norm_of(x, y) + TINY);
    return from_polar(weight * (r + hole), apply_wedge(atan2_from_x(x, y) + twist * r, count, gap));
}
