// Variations that imitate the Glynn fractal: trees inside a disc, and their reflections outside it.

// Returns a mirrored square root or, as often, its reflection in the unit circle.
FUNCTION Point glynn_branch(Real x, Real y, Mask faces_right, INOUT(Random) random) {
    Point root = complex_sqrt(point(x, -y));
    root = either(random_coin(random), root, complex_inverse(root));
    return point(negated_if(!faces_right, root.x), root.y);
}

// Takes a square root or its inverse, and sends the unit disc left and the rest right.
VARIATION(glynnia) {
    return scaled(weight, glynn_branch(x, y, norm_squared(x, y) >= 1.0f, random));
}

// Takes a square root or its inverse, and sends one half of the plane left and the other right.
VARIATION(glynnia2) {
    ONLY_IN(fractorium);
    return scaled(weight, glynn_branch(x, y, y > 0.0f, random));
}

// Works as glynnia2 does, with control of the root's shape and of where the plane is parted.
VARIATION(glynnia3) {
    ONLY_IN(jwildfire);
    Real radial_scale = PARAMETER(glynnia3_rscale, 1);
    Real stretch = PARAMETER(glynnia3_dscale, 1);
    Real least_radius = PARAMETER(glynnia3_rthresh, 0);
    Real least_y = PARAMETER(glynnia3_ythresh, 0);
    Real r = norm_of(x, y), radius = radial_scale * r;
    // This is radius + x, in a form that does not cancel near the negative x axis.
    Real run = (radial_scale - 1.0f) * r + (x < 0.0f ? y * y / (r - x) : r + x);
    Real width = stretch * sqrt(2.0f * run);
    Point root = point(0.5f * width, width == 0.0f ? ZERO : -y / width);
    Point bisector = point(stretch * run, y);
    Real divisor = sqrt(radius * dot_of(bisector, bisector));
    Point reflected = scaled(divisor == 0.0f ? ZERO : 1.0f / divisor, bisector);
    Point p = scaled(weight, either(random_coin(random), root, reflected));
    return point(radius > least_radius && y > least_y ? p.x : -p.x, p.y);
}

// Decides whether to reflect a point in a circle. The chance is `contrast` at the rim, and falls
// with this power of the distance.
FUNCTION Mask glynn_reflects(Real x, Real y, Real radius, Real contrast, Real exponent,
                             INOUT(Random) random) {
    Real nearness = radius * radius / nonzero(norm_squared(x, y));
    return random_uniform(random) < contrast * pow_of(nearness, 0.5f * exponent);
}

// Returns the contrast that JWildfire has in effect. With a negative radius, its chance is a power
// of a negative number, and where that has no value it always reflects.
FUNCTION Real signed_glynn_contrast(Real contrast, Real radius, Real exponent) {
    contrast = clamp_of(contrast, 0.0f, 1.0f);
    Real if_whole = is_odd_number(exponent) ? ZERO : contrast;
    return radius >= 0.0f ? contrast : exponent == floor(exponent) ? if_whole : splat(FAR_AWAY);
}

// Returns the point itself or, by that chance, its reflection.
FUNCTION Point glynn_scatter(Real x, Real y, Real radius, Real contrast, Real exponent,
                             INOUT(Random) random) {
    Mask reflects = glynn_reflects(x, y, radius, contrast, exponent, random);
    return scaled(reflects ? radius * radius / nonzero(norm_squared(x, y)) : ONE, point(x, y));
}

// Reflects some outer points into a circle, and turns the inner ones into a small ring on its rim.
VARIATION(GlynnSim1) {
    NAME_IN(jwildfire, glynnSim1, GlynnSim1);
    DEFAULT_IN(jwildfire, GlynnSim1_phi1, 110);
    DEFAULT_IN(jwildfire, GlynnSim1_contrast, 0.5);
    DEFAULT_IN(jwildfire, GlynnSim1_pow, 1.5);
    Real radius = PARAMETER(GlynnSim1_radius, 1);
    Real ring_radius = PARAMETER(GlynnSim1_radius1, 0.1);
    Point center = scaled(radius, cos_sin_turns(PARAMETER(GlynnSim1_phi1, 0) / 360.0f));
    Real hollow = clamp_of(PARAMETER(GlynnSim1_thickness, 0.1), 0.0f, 1.0f);
    Real contrast = PARAMETER(GlynnSim1_contrast, 1.5);
    Real exponent = PARAMETER(GlynnSim1_pow, 0.5);
    exponent = IN_DIALECT(jwildfire) ? abs(exponent) : clamp_of(exponent, 0.0f, 1.0f);
    if (IN_DIALECT(jwildfire)) contrast = signed_glynn_contrast(contrast, radius, exponent);
    Point p = glynn_scatter(x, y, radius, contrast, exponent, random);
    Real reach = ring_radius * random_between(hollow, ONE, random);
    Point ring = sum_of(center, scaled(reach, random_direction(random)));
    Mask is_covered = norm_of(p.x - center.x, p.y - center.y) < abs(ring_radius);
    return scaled(weight, either(norm_of(x, y) < radius || is_covered, ring, p));
}

// Reflects some outer points into a circle, and turns the inner ones into an arc along its rim.
VARIATION(GlynnSim2) {
    NAME_IN(jwildfire, glynnSim2, GlynnSim2);
    NAME_IN(jwildfire, glynnSim2_phi1, GlynnSim2_Phi1);
    NAME_IN(jwildfire, glynnSim2_phi2, GlynnSim2_Phi2);
    DEFAULT_IN(jwildfire, GlynnSim2_Phi1, 110);
    DEFAULT_IN(jwildfire, GlynnSim2_Phi2, 150);
    Real radius = PARAMETER(GlynnSim2_radius, 1);
    if (!IN_DIALECT(jwildfire)) radius = max_of(radius, 0.0f);
    Real outer = radius + clamp_of(PARAMETER(GlynnSim2_thickness, 0.1), 0.0f, 1.0f);
    Real contrast = min_of(PARAMETER(GlynnSim2_contrast, 0.5), 1.0f);
    Real exponent = abs(PARAMETER(GlynnSim2_pow, 1.5));
    Real first_degrees = PARAMETER(GlynnSim2_Phi1, 0);
    Real last_degrees = PARAMETER(GlynnSim2_Phi2, 360);
    if (IN_DIALECT(jwildfire)) contrast = signed_glynn_contrast(contrast, radius, exponent);
    Point p = glynn_scatter(x, y, radius, contrast, exponent, random);
    Real reach = random_between(outer, radius * radius / nonzero(outer), random);
    Real turns = random_between(first_degrees, last_degrees, random) / 360.0f;
    return scaled(weight, either(norm_of(x, y) < radius, scaled(reach, cos_sin_turns(turns)), p));
}

// Reflects some outer points into a circle, and turns the inner ones into a ring on each side.
VARIATION(GlynnSim3) {
    NAME_IN(jwildfire, glynnSim3, GlynnSim3);
    Real radius = PARAMETER(GlynnSim3_radius, 1);
    Real outer = radius + PARAMETER(GlynnSim3_thickness, 0.1);
    PARAMETER(GlynnSim3_thickness2, 0.1); // Files have it, but no program uses it.
    Real contrast = min_of(PARAMETER(GlynnSim3_contrast, 0.5), 1.0f);
    Real exponent = PARAMETER(GlynnSim3_pow, 1.5);
    if (IN_DIALECT(jwildfire)) {
        exponent = abs(exponent);
        contrast = signed_glynn_contrast(contrast, radius, exponent);
    }
    Point p = glynn_scatter(x, y, radius, contrast, exponent, random);
    Real inner = radius * radius / nonzero(outer);
    Real reach = random_uniform(random) < outer / nonzero(outer + inner) ? outer : inner;
    Point ring = scaled(reach, random_direction(random));
    return scaled(weight, either(norm_of(x, y) < outer, ring, p));
}

// Reflects some outer points into a circle, and sends the inner ones to a single place.
VARIATION(GlynnSim4) {
    ONLY_IN(fractorium);
    Real radius = PARAMETER(GlynnSim4_radius, 1);
    Real contrast = min_of(PARAMETER(GlynnSim4_contrast, 0.5), 1.0f);
    Real exponent = PARAMETER(GlynnSim4_pow, 1.5);
    Point sink, p = glynn_scatter(x, y, radius, contrast, exponent, random);
    sink.x = PARAMETER(GlynnSim4_X, 0);
    sink.y = PARAMETER(GlynnSim4_Y, 0);
    return scaled(weight, either(norm_of(x, y) < radius, sink, p));
}

// Empties a disc, and moves some of the points outside it onto a diagonal line.
VARIATION(GlynnSim5) {
    ONLY_IN(fractorium);
    Real radius = PARAMETER(GlynnSim5_radius, 1);
    Real outer = radius + PARAMETER(GlynnSim5_thickness, 0.1);
    Real contrast = min_of(PARAMETER(GlynnSim5_contrast, 0.5), 1.0f);
    Real exponent = PARAMETER(GlynnSim5_pow, 1.5);
    Mask moves = glynn_reflects(x, y, radius, contrast, exponent, random);
    Real along = radius * radius / nonzero(norm_squared(x, y));
    Point p = either(moves, point(along, along), point(x, y));
    return scaled(norm_of(x, y) < outer ? ZERO : weight, p);
}
