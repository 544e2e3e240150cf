// Blurs: spots and stars that ignore the point, and smears that start from it.

// Ignores the point and draws an evenly filled disc, at the point's own depth.
VARIATION(blur_circle) {
    ADDS_IN_CHAIN;
    CARRIES_Z(fractorium);
    return scaled(weight, random_in_even_disc(random));
}

// Ignores the point and draws an evenly filled disc.
VARIATION(circleblur) {
    ADDS_IN_CHAIN;
    return scaled(weight, random_in_even_disc(random));
}

// Ignores the point and draws an evenly filled square, twice as wide as that of square.
// JWildfire takes the name to mean square itself.
VARIATION(blur_square) {
    ONLY_IN(fractorium);
    ADDS_IN_CHAIN;
    return scaled(IN_DIALECT(jwildfire) ? weight : 2.0f * weight, random_in_unit_square(random));
}

// Returns a radius from 0 to 1 whose density is an arch of a sine. A higher power moves it out.
FUNCTION Real random_sine_radius(Real power, INOUT(Random) random) {
    Real share = pow_of(1.0f - random_uniform(random), max_of(power, 0.0f));
    return acos_of(min_of(2.0f * share - 1.0f, 1.0f)) / PI;
}

FUNCTION Point random_in_sine_spot(Real power, INOUT(Random) random) {
    Real r = random_sine_radius(power, random);
    return scaled(r, random_direction(random));
}

// Ignores the point and draws a disc with a soft edge, or a ring if the power is high.
VARIATION(sineblur) {
    ADDS_IN_CHAIN;
    Real power = PARAMETER(sineblur_power, 1);
    return scaled(weight, random_in_sine_spot(power, random));
}

// Ignores the point and draws a ball with a soft edge, or a shell if the power is high.
LIFTING_VARIATION(sphereblur) {
    ONLY_IN(fractorium);
    ADDS_IN_CHAIN;
    USES_Z;
    Real power = PARAMETER(sphereblur_power, 1);
    Real r = pow_of(random_sine_radius(power, random), splat(2.0f / 3.0f));
    Real height = random_signed(random);
    Point around = scaled(sqrt(1.0f - height * height), random_direction(random));
    return scaled(weight * r, lifted(around, height));
}

// Returns a point on a star's outline. Its tips are at radius 1, and its notches at `notch`.
// Two edges leave each tip, and `along` goes from 0 at the tip to 1 at the notch. `is_mirrored`
// swaps the two, which shows only if the number of tips is not whole.
COSTLY_FUNCTION Point on_star_edge(Real tips, Real notch, Real edge, Real along, bool is_mirrored) {
    Point corner = scaled(notch, cos_sin_turns(0.5f / tips));
    Real aside = negated_if(is_odd_number(edge), is_mirrored ? corner.y : -corner.y);
    Point place = point(abs(1.0f - along * abs(1.0f - corner.x)), along * aside);
    return rotated_by_turns(place, trunc(0.5f * edge) / tips - 0.25f);
}

FUNCTION Point random_in_star(Real tips, Real notch, bool is_mirrored, INOUT(Random) random) {
    Real place = 2.0f * tips * random_uniform(random), edge = trunc(place);
    Point outline = on_star_edge(nonzero(tips), notch, edge, place - edge, is_mirrored);
    return scaled(sqrt(random_uniform(random)), outline);
}

// Ignores the point and draws an evenly filled star.
VARIATION(starblur) {
    ADDS_IN_CHAIN;
    Real tips = PARAMETER(starblur_power, 5);
    Real notch = PARAMETER(starblur_range, 0.40162283);
    if (IN_DIALECT(jwildfire)) tips = rounded(tips);
    return scaled(weight, random_in_star(tips, notch, false, random));
}

// Ignores the point and draws a star with a hole in its middle, cut into radial stripes.
VARIATION(starblur2) {
    ONLY_IN(fractorium);
    Real tips = PARAMETER(starblur2_power, 5);
    Real notch = PARAMETER(starblur2_range, 0.40162283);
    Real hole = min_of(abs(PARAMETER(starblur2_hole, 0.5)), 1.0f);
    Real stripes = nonzero(abs(PARAMETER(starblur2_stripes, 5)));
    Real width = PARAMETER(starblur2_width, 0.2);
    Real place = 2.0f * tips * random_uniform(random), edge = floor(place);
    Real stripe = stripes * (place - edge), within = width * fraction_of(stripe);
    Real along = (floor(stripe) + (is_odd_number(edge) ? 1.0f - within : within)) / stripes;
    Real r = sqrt(random_between(hole * hole, ONE, random));
    return scaled(weight * r, on_star_edge(nonzero(tips), notch, edge, along, false));
}

// Smears the point away from a centre, like a zoom during the exposure.
VARIATION(blur_zoom) {
    CARRIES_Z(fractorium);
    DEFAULT_IN(jwildfire, blur_zoom_length, 0.24);
    DEFAULT_IN(jwildfire, blur_zoom_x, 0.2);
    DEFAULT_IN(jwildfire, blur_zoom_y, -0.1);
    Real reach = PARAMETER(blur_zoom_length, 0);
    Point centre;
    centre.x = PARAMETER(blur_zoom_x, 0);
    centre.y = -PARAMETER(blur_zoom_y, 0);
    Real zoom = 1.0f + reach * random_uniform(random);
    return scaled(weight, sum_of(centre, scaled(zoom, difference_of(point(x, y), centre))));
}

// Smears the point in one direction, like a motion blur.
VARIATION(blur_linear) {
    DEFAULT_IN(jwildfire, blur_linear_length, 1);
    DEFAULT_IN(jwildfire, blur_linear_angle, 0.5);
    Real reach = PARAMETER(blur_linear_length, 0);
    Real angle = PARAMETER(blur_linear_angle, 0);
    if (IN_DIALECT(jwildfire)) angle = clamp_of(angle, 0.0f, TAU);
    return scaled(weight, sum_of(point(x, y), from_polar(reach * random_uniform(random), angle)));
}

// Spreads the point over its cell of a grid, which turns the picture into large pixels.
VARIATION(blur_pixelize) {
    CARRIES_Z(fractorium);
    Real size = PARAMETER(blur_pixelize_size, 0.1);
    Real fill = PARAMETER(blur_pixelize_scale, 1);
    if (!IN_DIALECT(jwildfire)) size = max_of(size, TINY);
    Point centre = square_cell_center(square_cell_of(point(x, y), size), size);
    return scaled(weight, sum_of(centre, scaled(size * fill, random_in_unit_square(random))));
}

// Keeps what is inside a circle, and gathers all that is outside into a border around it.
VARIATION(bcircle) {
    ONLY_IN(fractorium);
    Real zoom = PARAMETER(bcircle_scale, 1);
    Real border = 0.2f * abs(PARAMETER(bcircle_borderwidth, 0));
    Real r = abs(zoom) * norm_of(x, y), rim = 1.0f + border * random_uniform(random);
    Real pull = r <= 1.0f ? ONE : border == 0.0f ? ZERO : rim / r;
    return scaled(weight * zoom * pull, point(x, y));
}

// Scatters points along circular arcs as blade does, and bends the blades out of the plane.
// Their depth follows y in JWildfire, and z in Fractorium.
LIFTING_VARIATION(blade3D) {
    USES_Z;
    Point unit = cos_sin(weight * norm_of(x, y) * random_uniform(random));
    Real depth = (IN_DIALECT(jwildfire) ? y : z) * (unit.y - unit.x);
    return scaled(weight, point3(x * (unit.x + unit.y), x * (unit.x - unit.y), depth));
}
