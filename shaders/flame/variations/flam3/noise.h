// Variations that scatter a point at random, or ignore it and draw a shape.

// Returns a point of the unit disc. The radius is uniform, so points are densest at the centre.
FUNCTION Point random_in_disc(INOUT(Random) random) {
    Real r = random_uniform(random);
    return scaled(r, random_direction(random));
}

FUNCTION Point random_gaussian_2d(INOUT(Random) random) {
    Real r = random_gaussian(random);
    return scaled(r, random_direction(random));
}

// Returns the sum of six uniform numbers, minus 3, as JWildfire's blurs use before the others.
// JWildfire draws four of the six only once for each thread, so this is its average over threads.
FUNCTION Real random_wide_gaussian(INOUT(Random) random) {
    Real total = random_gaussian(random) - 1.0f;
    total += random_uniform(random);
    return total + random_uniform(random);
}

// Ignores the point and draws a disc that is brightest at its centre.
VARIATION(blur) {
    CARRIES_Z(fractorium);
    ALIAS(disc_blur, blur); // The name pre_blur is taken, so its pre_ form is pre_disc_blur.
    ADDS_IN_CHAIN;
    return scaled(weight, random_in_disc(random));
}

// Ignores the point and draws a soft, round spot that fades outwards.
VARIATION(gaussian_blur) {
    CARRIES_Z(fractorium);
    ADDS_IN_CHAIN;
    return scaled(weight, random_gaussian_2d(random));
}

// Blurs the point with a soft, round spot before the other variations see it.
VARIATION(pre_blur) {
    CARRIES_Z(fractorium);
    ADDS_IN_CHAIN;
    if (IN_DIALECT(jwildfire)) {
        Real r = random_wide_gaussian(random);
        return scaled(weight * r, random_direction(random));
    }
    return scaled(weight, random_gaussian_2d(random));
}

// Multiplies x and y by random amounts, which smears the picture through the origin.
VARIATION(noise) {
    CARRIES_Z(fractorium);
    Point spot = random_in_disc(random);
    return scaled(weight, point(x * spot.x, y * spot.y));
}

// Adds the blur of a random spin and zoom about the origin.
// It returns only the displacement, so it is used together with another variation.
VARIATION(radial_blur) {
    CARRIES_Z(fractorium);
    ALIAS(radial_gaussian, radial_blur);
    DEFAULT_IN(jwildfire, radial_blur_angle, 0.5);
    Real blend = PARAMETER(radial_blur_angle, 0);
    Point amounts = scaled(weight * random_gaussian(random), cos_sin_turns(0.25f * blend));
    Point spin = cos_sin(amounts.y);
    return complex_mul(point(x, y), point(spin.x - 1.0f + amounts.x, spin.y));
}

// Ignores the point and draws an evenly filled square.
VARIATION(square) {
    CARRIES_Z(fractorium);
    ADDS_IN_CHAIN;
    Real across = random_uniform(random) - 0.5f;
    return scaled(weight, point(across, random_uniform(random) - 0.5f));
}

// Ignores the point and draws a disc cut into slices, with gaps between them.
VARIATION(pie) {
    ADDS_IN_CHAIN;
    DEFAULT_IN(fractorium, pie_rotation, 0.5);
    Real slices = PARAMETER(pie_slices, 6);
    Real turn = PARAMETER(pie_rotation, 0);
    Real fill = PARAMETER(pie_thickness, 0.5);
    if (IN_DIALECT(fractorium) && !IN_DIALECT(apophysis))
        slices = max_of(rounded(slices), 1.0f), fill = clamp_of(fill, 0.0f, 1.0f);
    Real slice = trunc(slices * random_uniform(random) + 0.5f);
    Real angle = turn + TAU / slices * (slice + fill * random_uniform(random));
    return from_polar(weight * random_uniform(random), angle);
}

// Ignores the point and draws an arch-shaped curve.
VARIATION(arch) {
    ADDS_IN_CHAIN;
    Point unit = cos_sin_turns(0.5f * weight * random_uniform(random));
    return scaled(weight * unit.y, point(splat(1.0f), unit.y / unit.x));
}

// Scatters points along rays through the origin, which makes a starburst.
VARIATION(rays) {
    Real reach = tan_of(PI * weight * random_uniform(random)) / (norm_squared(x, y) + TINY);
    return scaled(weight * weight * reach, point(cos_of(x), sin_of(y)));
}

// Scatters points along circular arcs whose size follows x, which makes curved blades.
VARIATION(blade) {
    Point unit = cos_sin(weight * norm_of(x, y) * random_uniform(random));
    return scaled(weight * x, point(unit.x + unit.y, unit.x - unit.y));
}

// Scatters points along a curve whose size follows x, which makes long streaks.
VARIATION(twintrian) {
    Point unit = cos_sin(weight * norm_of(x, y) * random_uniform(random));
    Real level = 0.868588964f * log_of(abs(unit.y)) + unit.x; // log10 of the sine squared
    level = unit.y == 0.0f ? splat(-30.0f) : level;
    return scaled(weight * x, point(level, level - PI * unit.y));
}

// Scatters points to fill a shape that is bounded by a parabola.
VARIATION(parabola) {
    DEFAULT_IN(jwildfire, parabola_width, 1);
    DEFAULT_IN(jwildfire, parabola_height, 0.5);
    Real height = PARAMETER(parabola_height, 0);
    Real width = PARAMETER(parabola_width, 0);
    Point unit = cos_sin(norm_of(x, y));
    Real across = height * unit.y * unit.y * random_uniform(random);
    return scaled(weight, point(across, width * unit.x * random_uniform(random)));
}
