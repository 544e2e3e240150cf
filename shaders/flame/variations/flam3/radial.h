// Variations that mostly move a point along its ray from the origin.

// Keeps the shape as it is, and only scales it by the weight.
VARIATION(linear) {
    CARRIES_Z(fractorium);
    return scaled(weight, point(x, y));
}

// Inverts the plane in the unit circle.
VARIATION(spherical) {
    CARRIES_Z(fractorium);
    return scaled(weight / (norm_squared(x, y) + TINY), point(x, y));
}

// Wraps the plane around a sphere, which is seen as a disc.
// Its z lies on that sphere, except in Fractorium, where it rises to a spike above the centre.
LIFTING_VARIATION(bubble) {
    USES_Z;
    Real spread = norm_squared(x, y), shrink = 4.0f * weight / (spread + 4.0f);
    Real height = 2.0f * shrink - weight;
    if (IN_DIALECT(fractorium) && !IN_DIALECT(apophysis)) height = 8.0f * weight / nonzero(spread);
    return lifted(scaled(shrink, point(x, y)), height);
}

// Squeezes the whole plane into a disc, as a fisheye lens does.
VARIATION(eyefish) {
    CARRIES_Z(fractorium);
    return scaled(2.0f * weight / (norm_of(x, y) + 1.0f), point(x, y));
}

// Squeezes the whole plane into a disc, as a fisheye lens does, and swaps x and y.
VARIATION(fisheye) { return scaled(2.0f * weight / (norm_of(x, y) + 1.0f), point(y, x)); }

// Turns the plane inside out into a disc whose radius is the weight, like a crystal ball.
VARIATION(scry) {
    Real divisor = norm_of(x, y) * (norm_squared(x, y) + 1.0f / (weight + TINY));
    return scaled(1.0f / divisor, point(x, y));
}

// Turns a central disc inside out, like a coin whose radius is the weight.
VARIATION(loonie) {
    CARRIES_Z(fractorium);
    Real excess = weight * weight / norm_squared(x, y) - 1.0f;
    return scaled(excess > 0.0f ? weight * sqrt(excess) : weight, point(x, y));
}

// Throws points near the two diagonals far outwards, which makes a diagonal cross.
VARIATION(cross) {
    CARRIES_Z(fractorium);
    ALIAS(cross2, cross);
    Real difference = (x - y) * (x + y);
    return scaled(weight / sqrt(difference * difference + TINY), point(x, y));
}

// Pinches the plane along both axes into the wings of a butterfly.
VARIATION(butterfly) {
    Real wing = sqrt(abs(x * y) / (norm_squared(x, 2.0f * y) + TINY));
    return scaled(weight * wing * 1.30294003f, point(x, 2.0f * y)); // 4 / sqrt(3 pi)
}

// Divides x by the squared radius and keeps y, which bends rays into hyperbolas.
VARIATION(hyperbolic) {
    CARRIES_Z(fractorium);
    Real r = norm_of(x, y), padded = r + TINY;
    return scaled(weight / r, point(x / padded, y * padded));
}

// Raises the radius to a power that runs from -1 on the left to 1 on the right, and swaps x and y.
VARIATION(power) {
    Real r = norm_of(x, y);
    return scaled(weight * pow_of(r, x / r) / r, point(y, x));
}

// Cuts the plane into concentric rings, sized by the xform's x offset, and swaps x and y.
// JWildfire leaves the weight off x and y.
VARIATION(rings) {
    if (IN_DIALECT(jwildfire)) weight = ONE;
    Real r = norm_of(x, y), gap = splat(xform.e * xform.e + TINY);
    Real ringed = fmod_of(r + gap, 2.0f * gap) - gap + r * (1.0f - gap);
    return scaled(weight * ringed / r, point(y, x));
}

// Cuts the plane into concentric rings of adjustable width, and rescales each along the radius.
// At a width of 0, Fractorium doubles the plane, and JWildfire leaves it alone.
VARIATION(rings2) {
    CARRIES_Z(fractorium);
    DEFAULT_IN(fractorium, rings2_val, 1);
    DEFAULT_IN(jwildfire, rings2_val, 0.01);
    Real size = PARAMETER(rings2_val, 0);
    float padding = IN_DIALECT(fractorium) ? DOUBLE_EPSILON : TINY;
    if (IN_DIALECT(jwildfire)) padding = 1e-8f;
    Real r = norm_of(x, y), gap = size * size + padding, ring = trunc((r + gap) / (2.0f * gap));
    ring = ring < 2147483648.0f ? ring : splat(-2147483648.0f); // flam3 counts rings in an int.
    return scaled(weight * (r * (2.0f - gap) - 2.0f * gap * ring) / r, point(x, y));
}

// Makes the radius swell and shrink with the angle, which turns circles into lobed blobs.
VARIATION(blob) {
    DEFAULT_IN(jwildfire, blob_low, 0.3);
    DEFAULT_IN(jwildfire, blob_high, 1.2);
    DEFAULT_IN(jwildfire, blob_waves, 6);
    Real low = PARAMETER(blob_low, 0);
    Real high = PARAMETER(blob_high, 1);
    Real lobes = PARAMETER(blob_waves, 1);
    Real swell = 0.5f + 0.5f * sin_of(lobes * atan2_from_y(x, y));
    return scaled(weight * (low + (high - low) * swell), point(x, y));
}

// Bends circles around the origin into polygons, and divides by a power of the radius.
VARIATION(ngon) {
    CARRIES_Z(fractorium);
    Real sides = PARAMETER(ngon_sides, 5);
    Real exponent = PARAMETER(ngon_power, 3);
    Real circle = PARAMETER(ngon_circle, 1);
    Real corners = PARAMETER(ngon_corners, 2);
    if (IN_DIALECT(fractorium)) sides = nonzero_whole(sides);
    Real sector = TAU / sides, angle = atan2_from_x(x, y);
    angle -= sector * floor(angle / sector);
    angle = angle > 0.5f * sector ? angle - sector : angle;
    Real outline = circle + corners * (1.0f / (cos_of(angle) + TINY) - 1.0f);
    Real falloff = pow_of(norm_squared(x, y), 0.5f * exponent) + TINY;
    return scaled(weight * outline / falloff, point(x, y));
}

// Bends circles around the origin into the stars and flowers of Gielis's superformula.
VARIATION(super_shape) {
    DEFAULT_IN(jwildfire, super_shape_rnd, 3);
    DEFAULT_IN(jwildfire, super_shape_m, 1);
    Real scatter = PARAMETER(super_shape_rnd, 0);
    Real m = PARAMETER(super_shape_m, 0);
    Real n1 = PARAMETER(super_shape_n1, 1);
    Real n2 = PARAMETER(super_shape_n2, 1);
    Real n3 = PARAMETER(super_shape_n3, 1);
    Real hole = PARAMETER(super_shape_holes, 0);
    Point unit = cos_sin(0.25f * (m * atan2_from_x(x, y) + PI));
    Real outline = pow_of(pow_of(abs(unit.x), n2) + pow_of(abs(unit.y), n3), -1.0f / n1);
    Real r = norm_of(x, y), reach = r + scatter * (random_uniform(random) - r) - hole;
    return scaled(weight * outline * reach / r, point(x, y));
}

// Scatters points along their rays to fill the petals of a flower.
VARIATION(flower) {
    DEFAULT_IN(jwildfire, flower_holes, 0.4);
    DEFAULT_IN(jwildfire, flower_petals, 7);
    Real petals = PARAMETER(flower_petals, 0);
    Real hole = PARAMETER(flower_holes, 0);
    Real reach = (random_uniform(random) - hole) * cos_of(petals * atan2_from_x(x, y));
    return scaled(weight * reach / norm_of(x, y), point(x, y));
}

// Scatters points along their rays to fill an ellipse, a parabola or a hyperbola.
VARIATION(conic) {
    Real eccentricity = PARAMETER(conic_eccentricity, 1);
    Real hole = PARAMETER(conic_holes, 0);
    Real reach = (random_uniform(random) - hole) * eccentricity;
    return scaled(weight * reach / (norm_of(x, y) + eccentricity * x), point(x, y));
}

// Tilts the plane about the x axis and shows it in perspective.
VARIATION(perspective) {
    DEFAULT_IN(jwildfire, perspective_angle, 0.62);
    DEFAULT_IN(jwildfire, perspective_dist, 2.2);
    Real tilt = PARAMETER(perspective_angle, 0);
    Real depth = PARAMETER(perspective_dist, 0);
    Point unit = cos_sin_turns(0.25f * tilt);
    Real divisor = depth - y * unit.y;
    if (IN_DIALECT(fractorium) || IN_DIALECT(jwildfire)) divisor = nonzero(divisor);
    return scaled(weight * depth / divisor, point(x, y * unit.x));
}
