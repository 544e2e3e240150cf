// Blurs that grow with the distance from a centre, as if the rest were out of focus.

// Moves a point to `spot` in a blur whose size is `amount` tenths. It stays if that is negative.
FUNCTION Point defocused(Real x, Real y, Real strength, Real amount, Point spot) {
    return sum_of(point(x, y), scaled(0.1f * strength * max_of(amount, 0.0f), spot));
}

// Returns a power of how far a point is outside an ellipse, or 0 if it is inside.
COSTLY_FUNCTION Real beyond_focus(Real x, Real y, Point centre, Point axes, Real radius,
                                  Real growth) {
    Real r = norm_of((x - centre.x) / nonzero(axes.x), (y - centre.y) / nonzero(axes.y));
    return r > radius ? pow_of(r - radius, growth) : ZERO;
}

// Returns a point from the standard normal distribution, by Box and Muller's method.
FUNCTION Point random_in_bell(INOUT(Random) random) {
    Real r = sqrt(2.0f * abs(log_of(1.0f - random_uniform(random))));
    return scaled(r, random_direction(random));
}

// Returns a point on the outline of a regular polygon around the unit circle. With a negative
// count, each ray meets the line of the next side instead, which makes spikes.
FUNCTION Point random_on_polygon(Real sides, INOUT(Random) random) {
    Real turns = random_uniform(random), off_middle = turns - rounded(turns * sides) / sides;
    off_middle = abs(off_middle) + min_of(1.0f / sides, 0.0f);
    return scaled(1.0f / cos_sin_turns(off_middle).x, cos_sin_turns(turns));
}

// Blurs what lies outside a circle into stars, which grow with the distance.
VARIATION(depth_blur) {
    ONLY_IN(fractorium);
    ALIAS(db_power, depth_blur_power);
    ALIAS(db_range, depth_blur_range);
    ALIAS(db_blur, depth_blur_blur);
    ALIAS(db_radius, depth_blur_radius);
    Real tips = PARAMETER(depth_blur_power, 5);
    Real notch = PARAMETER(depth_blur_range, 0.401623);
    Real strength = PARAMETER(depth_blur_blur, 1);
    Real radius = PARAMETER(depth_blur_radius, 1);
    Point spot = random_in_star(tips, notch, true, random);
    return scaled(weight, defocused(x, y, strength, norm_of(x, y) - radius, spot));
}

// Blurs what lies outside an ellipse into stars, which grow with a power of the distance.
VARIATION(depth_blur2) {
    ONLY_IN(fractorium);
    Real tips = PARAMETER(depth_blur2_power, 5);
    Real notch = PARAMETER(depth_blur2_range, 0.401623);
    Real strength = PARAMETER(depth_blur2_blur, 1);
    Real radius = PARAMETER(depth_blur2_radius, 1);
    Point centre, axes;
    centre.x = PARAMETER(depth_blur2_x0, 0);
    centre.y = PARAMETER(depth_blur2_y0, 0);
    axes.x = PARAMETER(depth_blur2_mulx, 1);
    axes.y = PARAMETER(depth_blur2_muly, 1);
    Real growth = PARAMETER(depth_blur2_exp, 1);
    Real amount = beyond_focus(x, y, centre, axes, radius, growth);
    Point spot = random_in_star(tips, notch, false, random);
    return scaled(weight, defocused(x, y, strength, amount, spot));
}

// Blurs what lies outside a circle into soft spots, which grow with the distance.
VARIATION(depth_gaussian) {
    ONLY_IN(fractorium);
    Real strength = PARAMETER(depth_gaussian_blur, 1);
    Real radius = PARAMETER(depth_gaussian_radius, 1);
    Point spot = random_in_bell(random);
    return scaled(weight, defocused(x, y, strength, norm_of(x, y) - radius, spot));
}

// Blurs what lies outside an ellipse into soft spots, which grow with a power of the distance.
// As in Fractorium, the ellipse's axes are the inverse squares of mulx and muly.
VARIATION(depth_gaussian2) {
    ONLY_IN(fractorium);
    Real strength = PARAMETER(depth_gaussian2_blur, 1);
    Real radius = PARAMETER(depth_gaussian2_radius, 1);
    Point centre, axes;
    centre.x = PARAMETER(depth_gaussian2_x0, 0);
    centre.y = PARAMETER(depth_gaussian2_y0, 0);
    axes.x = PARAMETER(depth_gaussian2_mulx, 1);
    axes.y = PARAMETER(depth_gaussian2_muly, 1);
    Real growth = PARAMETER(depth_gaussian2_exp, 1);
    axes = point(1.0f / nonzero(squared(axes.x)), 1.0f / nonzero(squared(axes.y)));
    Real amount = beyond_focus(x, y, centre, axes, radius, growth);
    return scaled(weight, defocused(x, y, strength, amount, random_in_bell(random)));
}

// Blurs what lies outside a circle into outlines of polygons, which grow with the distance.
VARIATION(depth_ngon) {
    ONLY_IN(fractorium);
    Real sides = nonzero(PARAMETER(depth_ngon_power, 5));
    Real strength = PARAMETER(depth_ngon_blur, 1);
    Real radius = PARAMETER(depth_ngon_radius, 1);
    Point spot = random_on_polygon(sides, random);
    return scaled(weight, defocused(x, y, strength, norm_of(x, y) - radius, spot));
}

// Blurs what lies outside an ellipse into outlines of polygons, which grow with the distance.
// Fractorium ignores the centre, the axes and the exponent, and so draws depth_ngon.
VARIATION(depth_ngon2) {
    ONLY_IN(fractorium);
    Real sides = nonzero(PARAMETER(depth_ngon2_power, 5));
    Real strength = PARAMETER(depth_ngon2_blur, 1);
    Real radius = PARAMETER(depth_ngon2_radius, 1);
    Point centre, axes;
    centre.x = PARAMETER(depth_ngon2_x0, 0);
    centre.y = PARAMETER(depth_ngon2_y0, 0);
    axes.x = PARAMETER(depth_ngon2_mulx, 1);
    axes.y = PARAMETER(depth_ngon2_muly, 1);
    Real growth = PARAMETER(depth_ngon2_exp, 1);
    Real amount = IN_DIALECT(fractorium) ? norm_of(x, y) - radius
                                         : beyond_focus(x, y, centre, axes, radius, growth);
    return scaled(weight, defocused(x, y, strength, amount, random_on_polygon(sides, random)));
}

// Blurs what lies outside a circle into soft discs or rings, which grow with the distance.
VARIATION(depth_sine) {
    ONLY_IN(fractorium);
    Real power = PARAMETER(depth_sine_power, 1);
    Real strength = PARAMETER(depth_sine_blur, 1);
    Real radius = PARAMETER(depth_sine_radius, 1);
    Point spot = random_in_sine_spot(power, random);
    return scaled(weight, defocused(x, y, strength, norm_of(x, y) - radius, spot));
}

// Blurs what lies outside an ellipse into soft discs, which grow with a power of the distance.
VARIATION(depth_sine2) {
    ONLY_IN(fractorium);
    Real power = PARAMETER(depth_sine2_power, 1);
    Real strength = PARAMETER(depth_sine2_blur, 1);
    Real radius = PARAMETER(depth_sine2_radius, 1);
    Point centre, axes;
    centre.x = PARAMETER(depth_sine2_x0, 0);
    centre.y = PARAMETER(depth_sine2_y0, 0);
    axes.x = PARAMETER(depth_sine2_mulx, 1);
    axes.y = PARAMETER(depth_sine2_muly, 1);
    Real growth = PARAMETER(depth_sine2_exp, 1);
    Real amount = beyond_focus(x, y, centre, axes, radius, growth);
    return scaled(weight, defocused(x, y, strength, amount, random_in_sine_spot(power, random)));
}

// Enlarges the picture more, the further it lies from the plane z = 0.
// The post_ form adds to what the main variations read, and in JWildfire to their sum as well.
FULL_VARIATION(depth) {
    Real power = PARAMETER(depth_power, 1);
    Point3 p = point3(x, y, z), base = p;
    if (prefix == POST_PREFIX) base = state.source;
    Point3 term = scaled(weight, sum_of(base, scaled(z == 0.0f ? ZERO : pow_of(abs(z), power), p)));
    if (IN_DIALECT(jwildfire) && prefix == POST_PREFIX) return sum_of(p, term);
    return term;
}

// Blurs what lies outside a circle into squares, which grow with the distance.
VARIATION(rblur) {
    DEFAULT_IN(jwildfire, rblur_center_y, 1);
    Real strength = PARAMETER(rblur_strength, 1);
    Real radius = PARAMETER(rblur_offset, 1);
    Real across = x - PARAMETER(rblur_center_x, 0);
    Real down = y - PARAMETER(rblur_center_y, 0);
    Real size = 2.0f * strength * max_of(norm_of(across, down) - radius, 0.0f);
    return scaled(weight, sum_of(point(x, y), scaled(size, random_in_unit_square(random))));
}

// Blurs and fades the picture outside a circle, by sending ever more of its points to the origin.
// A negative inner radius empties the circle, and a negative fade radius fades inwards.
VARIATION(vignette) {
    ONLY_IN(fractorium);
    Real across = x - PARAMETER(vignette_posx, 0);
    Real down = y - PARAMETER(vignette_posy, 0);
    Real radius = PARAMETER(vignette_inner_radius, 0.5);
    Real band = nonzero(PARAMETER(vignette_fade_radius, 0.5));
    Real power = nonzero(PARAMETER(vignette_power, 4));
    Real strength = PARAMETER(vignette_blur, 1);
    Real beyond = (norm_of(across, down) - abs(radius)) / abs(band);
    Real chance = pow_of(random_uniform(random), 1.0f / abs(power));
    Mask has_faded = (band > 0.0f && 1.0f - chance < beyond) || (band < 0.0f && chance > beyond);
    Mask is_lost = (beyond < 0.0f && radius < 0.0f) || (beyond >= 0.0f && has_faded);
    Real size = strength * squared(max_of(beyond, 0.0f) * random_uniform(random));
    Point blurred = sum_of(point(x, y), scaled(size, random_direction(random)));
    return scaled(is_lost ? ZERO : weight, blurred);
}

// Adds a soft blur that grows with the square of the distance from a centre.
// It returns only the displacement. JWildfire measures the sum of the variations before it.
FULL_VARIATION(farblur) {
    USES_Z;
    Point3 axes, centre, p = point3(x, y, z);
    axes.x = PARAMETER(farblur_x, 1);
    axes.y = PARAMETER(farblur_y, 1);
    axes.z = PARAMETER(farblur_z, 1);
    centre.x = PARAMETER(farblur_x_origin, 0);
    centre.y = PARAMETER(farblur_y_origin, 0);
    centre.z = PARAMETER(farblur_z_origin, 0);
    if (IN_DIALECT(jwildfire)) p = state.total;
    Point3 away = difference_of(p, centre);
    Real size = weight * dot_of(away, away) * random_gaussian(random);
    return scaled(size, stretched_by(axes, random_on_globe(random)));
}

// Adds a blur along the rays from a centre, which grows with the distance like an explosion.
// It returns only the displacement, so it is used together with another variation.
FULL_VARIATION(exblur) {
    ONLY_IN(jwildfire);
    USES_Z;
    Real growth = PARAMETER(exblur_dist, 0.5);
    Real spread = PARAMETER(exblur_r, 0.25);
    Point3 away;
    away.x = x - PARAMETER(exblur_x_origin, 0);
    away.y = y + PARAMETER(exblur_y_origin, 0);
    away.z = z - PARAMETER(exblur_z_origin, 0);
    Real r2 = dot_of(away, away), size = weight * pow_of(r2, growth) * random_gaussian(random);
    Point3 ray = scaled(1.0f / sqrt(r2), away);
    return scaled(size, sum_of(ray, scaled(spread, random_on_globe(random))));
}

// Returns the size of a falloff's blur at distance `r`. If inverted, it grows inwards from 1.
FUNCTION Real falloff_size(Real r, Mask is_inverted, Real radius, Real strength) {
    return max_of(0.04f * strength * ((is_inverted ? max_of(1.0f - r, 0.0f) : r) - radius), 0.0f);
}

FUNCTION Point3 clamped_shares(Point3 p) {
    return point3(clamp_of(p.x, 0.0f, 1.0f), clamp_of(p.y, 0.0f, 1.0f), clamp_of(p.z, 0.0f, 1.0f));
}

// Adds `by` to the radius, longitude and latitude of a point whose radius is taken to be `r`.
COSTLY_FUNCTION Point3 nudged_on_sphere(Point3 p, Real r, Point3 by) {
    Real latitude = asin_of(p.z / nonzero(r));
    return from_latitude(r + by.x, atan2_from_x(p.x, p.y) + by.y, latitude + by.z);
}

// Returns a displacement that curls further around, the larger the random `jitter` is.
FUNCTION Point3 curled_jitter(Point3 jitter) {
    return from_latitude(jitter.x, PI * jitter.z, TAU * jitter.y);
}

// Draws one coordinate towards the number of its cell, in a grid that coarsens with the blur.
FUNCTION Real boxed_axis(Real value, Real weight, Real size, Real share, Real noise, Real power) {
    Real cell = min_of(size, 0.9f) + 0.1f, target = floor(value / cell) + cell * noise;
    return weight * lerp_of(value, target, share * size) +
           share * size / cell * signed_pow(noise, power);
}

// Blurs what lies far from a centre: along the axes, around the origin, or into boxes.
FULL_VARIATION(falloff) {
    ONLY_IN(fractorium);
    USES_Z;
    Real strength = max_of(PARAMETER(falloff_scatter, 1), 0.0f);
    Real radius = max_of(PARAMETER(falloff_mindist, 0.5), 0.0f);
    Point3 shares, centre, p = point3(x, y, z);
    shares.x = PARAMETER(falloff_mul_x, 1);
    shares.y = PARAMETER(falloff_mul_y, 1);
    shares.z = PARAMETER(falloff_mul_z, 0);
    centre.x = PARAMETER(falloff_x0, 0);
    centre.y = PARAMETER(falloff_y0, 0);
    centre.z = PARAMETER(falloff_z0, 0);
    Mask is_inverted = PARAMETER(falloff_invert, 0) >= 0.5f;
    Real mode = rounded(PARAMETER(falloff_type, 0));
    Real power = rounded(PARAMETER(falloff_boxpow, 2));
    shares = clamped_shares(shares);
    Real r = length_of(difference_of(p, centre));
    Real size = falloff_size(r, is_inverted, radius, strength);
    Point3 noise = random_in_unit_cube(random), jitter = scaled(size, stretched_by(shares, noise));
    if (any_of(mode <= 0.0f)) return scaled(weight, sum_of(p, jitter));
    if (any_of(mode == 1.0f)) return scaled(weight, nudged_on_sphere(p, r, jitter));
    power = clamp_of(power, 2.0f, 32.0f);
    return point3(boxed_axis(x, weight, size, shares.x, noise.x, power),
                  boxed_axis(y, weight, size, shares.y, noise.y, power),
                  boxed_axis(z, weight, size, shares.z, noise.z, power));
}

// Blurs the place and colour of what lies far from a centre: along the axes, around it or in curls.
// JWildfire's blur is all to one side, its type 1 leaves the radius out of z, and its post_ form
// adds to the point.
FULL_VARIATION(falloff2) {
    USES_Z;
    SETS_COLOR;
    Real strength = PARAMETER(falloff2_scatter, 1);
    Real radius = PARAMETER(falloff2_mindist, 0.5);
    Point3 shares, centre, p = point3(x, y, z);
    shares.x = PARAMETER(falloff2_mul_x, 1);
    shares.y = PARAMETER(falloff2_mul_y, 1);
    shares.z = PARAMETER(falloff2_mul_z, 0);
    Real tint = PARAMETER(falloff2_mul_c, 0);
    centre.x = PARAMETER(falloff2_x0, 0);
    centre.y = PARAMETER(falloff2_y0, 0);
    centre.z = PARAMETER(falloff2_z0, 0);
    Real inversion = PARAMETER(falloff2_invert, 0);
    Real mode = PARAMETER(falloff2_type, 0);
    Real bias = ZERO;
    if (IN_DIALECT(jwildfire)) {
        strength = max_of(strength, 0.0f), radius = max_of(radius, 0.0f), bias += 0.5f;
        shares = clamped_shares(shares), tint = clamp_of(tint, 0.0f, 1.0f);
        inversion = rounded(inversion), mode = rounded(mode);
    }
    Real r = length_of(difference_of(p, centre));
    Real size = falloff_size(r, inversion > 0.0f, radius, strength);
    Point3 jitter = scaled(size, sum_of(random_in_unit_cube(random), point3(bias, bias, bias)));
    Real shift = tint * size * (random_uniform(random) - 0.5f + bias);
    state.color = fraction_of(abs(state.color + shift));
    if (any_of(mode >= 2.0f)) jitter = curled_jitter(jitter);
    jitter = stretched_by(shares, jitter);
    Point3 moved = sum_of(p, jitter);
    if (any_of(floor(mode) == 1.0f)) {
        moved = nudged_on_sphere(p, length_of(p), jitter);
        if (IN_DIALECT(jwildfire)) moved.z /= nonzero(length_of(moved));
    }
    if (IN_DIALECT(jwildfire) && prefix == POST_PREFIX) return sum_of(p, scaled(weight, moved));
    return scaled(weight, moved);
}

// Returns falloff3's logarithmic form of a size that is not negative.
COSTLY_FUNCTION Real falloff_log(Real size) {
    return size == 0.0f ? ZERO : 0.25f * (3.71828183f + log_of(size)); // The constant is e + 1.
}

// Pushes noise away from 0 on either side, so that a blur is hollow.
COSTLY_FUNCTION Real hollow_noise(Real noise, Real share) {
    return falloff_log(share) * negated_if(noise < 0.0f, 1.0f + log_of(1.0f + abs(noise))) /
           2.71828183f;
}

// Blurs the place and colour of what lies outside a ball or a cube: in curls, around it or apart.
// In JWildfire, alpha also widens the turn of type 1, and the pre_ form leaves the colour alone.
FULL_VARIATION(falloff3) {
    USES_Z;
    SETS_COLOR;
    Real mode = rounded(PARAMETER(falloff3_blur_type, 0));
    Mask is_cube = PARAMETER(falloff3_blur_shape, 0) >= 0.5f;
    Real strength = max_of(PARAMETER(falloff3_blur_strength, 1), 1e-6f);
    Real radius = max_of(PARAMETER(falloff3_min_distance, 0.5), 0.0f);
    Mask is_inverted = PARAMETER(falloff3_invert_distance, 0) >= 0.5f;
    Point3 shares, away, p = point3(x, y, z);
    shares.x = PARAMETER(falloff3_mul_x, 1);
    shares.y = PARAMETER(falloff3_mul_y, 1);
    shares.z = PARAMETER(falloff3_mul_z, 0);
    Real tint = PARAMETER(falloff3_mul_c, 0);
    away.x = abs(x - PARAMETER(falloff3_center_x, 0));
    away.y = abs(y - PARAMETER(falloff3_center_y, 0));
    away.z = abs(z - PARAMETER(falloff3_center_z, 0));
    Real alpha = PARAMETER(falloff3_alpha, 0);
    shares = clamped_shares(shares), tint = clamp_of(tint, 0.0f, 1.0f);
    Real r = is_cube ? max_of(away.x, max_of(away.y, away.z)) : length_of(away);
    Real size = falloff_size(r, is_inverted, radius, strength);
    Point3 noise = random_in_unit_cube(random);
    Real color_noise = random_uniform(random) - 0.5f, shift = tint * color_noise;
    if (any_of(mode <= 0.0f)) {
        p = sum_of(p, stretched_by(shares, curled_jitter(scaled(size, noise))));
    } else if (any_of(mode == 1.0f)) {
        if (IN_DIALECT(jwildfire)) shares.y += 5.0f * alpha / sqrt(strength);
        p = nudged_on_sphere(p, length_of(p), scaled(size, stretched_by(shares, noise)));
    } else {
        size = lerp_of(size, falloff_log(size), alpha), shift = hollow_noise(color_noise, tint);
        noise = point3(hollow_noise(noise.x, shares.x), hollow_noise(noise.y, shares.y),
                       hollow_noise(noise.z, shares.z));
        p = sum_of(p, scaled(size, noise));
    }
    if (!IN_DIALECT(jwildfire) || prefix != PRE_PREFIX)
        state.color = fraction_of(abs(state.color + size * shift));
    return scaled(weight, p);
}
