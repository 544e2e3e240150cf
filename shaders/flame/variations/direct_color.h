// Variations that set the point's place in the palette, or that turn it into a height.

// Returns the reciprocal of a gradient's scale, with the programs' stand-in for 0.
FUNCTION Real gradient_rate(Real scale) { return 1.0f / (scale == 0.0f ? splat(1e-5f) : scale); }

// Returns the colour of a straight gradient that repeats.
FUNCTION Real striped_color(Point3 p, Real offset, Real angle, Real scale) {
    Real along = dot_of(xy_of(p), cos_sin(angle)) + offset;
    return fraction_of(0.5f * abs(along * gradient_rate(scale) + 1.0f));
}

// Leaves the point where it is, and colours it with straight stripes.
FULL_VARIATION(dc_linear) {
    DEFAULT_IN(jwildfire, dc_linear_angle, 0.3);
    DEFAULT_IN(jwildfire, dc_linear_scale, 0.8);
    CARRIES_Z(fractorium);
    SETS_COLOR;
    Real offset = PARAMETER(dc_linear_offset, 0);
    Real angle = PARAMETER(dc_linear_angle, 0);
    Real scale = PARAMETER(dc_linear_scale, 1);
    Point3 term = point3(weight * x, weight * y, carried_z);
    state.color = striped_color(sum_of(state.total, term), offset, angle, scale);
    return term;
}

// Wraps the plane around a bubble, and colours it with rings.
// Its z is that of a bowl, unless `invert` is 0.
FULL_VARIATION(dc_bubble) {
    SETS_COLOR;
    USES_Z;
    Real shift_x = PARAMETER(dc_bubble_centerx, 0);
    Real shift_y = PARAMETER(dc_bubble_centery, 0);
    Real scale = PARAMETER(dc_bubble_scale, 1);
    Mask is_bowl = PARAMETER(dc_bubble_invert, 1) >= 1.0f;
    Real spread = 0.25f * norm_squared(x, y) + 1.0f, factor = weight / spread;
    Point3 term = point3(factor * x, factor * y, 2.0f * (is_bowl ? spread : factor) - weight);
    Point3 p = sum_of(state.total, term);
    Real rings = norm_squared(p.x + shift_x, p.y + shift_y) * gradient_rate(scale);
    state.color = fraction_of(abs(rings));
    return term;
}

// Returns the x and z of a point on a unit cylinder that is blurred by so much.
FUNCTION Point blurred_cylinder(Real angle, Real blur, INOUT(Random) random) {
    Point jitter = scaled(blur, random_direction(random));
    return point(sin_of(angle + jitter.y), cos_of(angle + jitter.x));
}

// Wraps the plane around a blurred cylinder, and colours it with stripes.
// The weight does not scale y.
FULL_VARIATION(dc_cylinder) {
    ALIAS(dc_cyl_offset, dc_cylinder_offset);
    ALIAS(dc_cyl_angle, dc_cylinder_angle);
    ALIAS(dc_cyl_scale, dc_cylinder_scale);
    ALIAS(cyl_x, dc_cylinder_x);
    ALIAS(cyl_y, dc_cylinder_y);
    ALIAS(cyl_blur, dc_cylinder_blur);
    SETS_COLOR;
    USES_Z;
    Real offset = PARAMETER(dc_cylinder_offset, 0);
    Real angle = PARAMETER(dc_cylinder_angle, 0);
    Real scale = PARAMETER(dc_cylinder_scale, 0.5);
    Real width = PARAMETER(dc_cylinder_x, 0.125);
    Real height = PARAMETER(dc_cylinder_y, 0.125);
    Real blur = PARAMETER(dc_cylinder_blur, 1) * random_gaussian(random);
    Point around = scaled(weight, blurred_cylinder(x, blur, random));
    Point3 term = point3(width * around.x, height * y + blur, around.y);
    state.color = striped_color(sum_of(state.total, term), offset, angle, scale);
    return term;
}

// Wraps the plane around a cylinder whose blur grows with y, and colours it with stripes.
// The weight does not scale y.
FULL_VARIATION(dc_cylinder2) {
    ONLY_IN(jwildfire);
    ALIAS(dc_cyl2_offset, dc_cylinder2_offset);
    ALIAS(dc_cyl2_angle, dc_cylinder2_angle);
    ALIAS(dc_cyl2_scale, dc_cylinder2_scale);
    ALIAS(cyl2_x, dc_cylinder2_x);
    ALIAS(cyl2_y, dc_cylinder2_y);
    ALIAS(cyl2_blur, dc_cylinder2_blur);
    SETS_COLOR;
    USES_Z;
    Real offset = PARAMETER(dc_cylinder2_offset, 0);
    Real angle = PARAMETER(dc_cylinder2_angle, 0);
    Real scale = PARAMETER(dc_cylinder2_scale, 0.5);
    Real width = PARAMETER(dc_cylinder2_x, 0.125);
    Real height = PARAMETER(dc_cylinder2_y, 0.125);
    Real blur = PARAMETER(dc_cylinder2_blur, 1) * random_gaussian(random);
    Point around = scaled(weight, blurred_cylinder(x, blur, random));
    Point3 term = point3(width * around.x, height * y * blur, around.y);
    state.color = striped_color(sum_of(state.total, term), offset, angle, scale);
    return term;
}

// An xform's coefficients, as the variations that read them see them.
struct AffineRows {
    Point first, second, shift;
};

// Fractorium takes three of the coefficients from the wrong places.
FUNCTION AffineRows affine_rows(Xform xform, bool is_in_order) {
    AffineRows rows;
    rows.first = point(splat(xform.a), splat(xform.b));
    rows.second = point(splat(is_in_order ? xform.c : xform.e),
                        splat(is_in_order ? xform.d : xform.c));
    rows.shift = point(splat(is_in_order ? xform.e : xform.d), splat(xform.f));
    return rows;
}

FUNCTION Point through_rows(AffineRows rows, Point p) {
    return sum_of(point(dot_of(rows.first, p), dot_of(rows.second, p)), rows.shift);
}

// Returns one of the four corners of the square from -1 to 1.
FUNCTION Point random_carpet_corner(INOUT(Random) random) {
    Real side = randomly_negated(ONE, random);
    return point(side, randomly_negated(ONE, random));
}

// Makes four copies through the xform's own affine map, and colours them like a chessboard.
FULL_VARIATION(dc_carpet) {
    DEFAULT_IN(jwildfire, dc_carpet_origin, 1);
    SETS_COLOR;
    Real tint = 0.2f * PARAMETER(dc_carpet_origin, 0);
    Point corner = random_carpet_corner(random);
    Real color = 0.5f * state.color;
    state.color = fraction_of(abs(corner.x == corner.y ? color
                                                       : color * (1.0f + tint) + tint - 1.0f));
    Point p = through_rows(affine_rows(xform, IN_DIALECT(jwildfire)), sum_of(point(x, y), corner));
    return lifted(scaled(weight, p), carried_z);
}

// Makes four copies as dc_carpet does, and raises each point by its new colour.
FULL_VARIATION(dc_carpet3D) {
    ONLY_IN(jwildfire);
    SETS_COLOR;
    USES_Z;
    Point corner = random_carpet_corner(random);
    Real parity = corner.x == corner.y ? ZERO : splat(-2.0f);
    Real tint = 0.1f * PARAMETER(dc_carpet3D_origin, 0.5);
    Real inherited = PARAMETER(dc_carpet3D_color_a, 0.5) * state.color;
    tint *= PARAMETER(dc_carpet3D_color_b, 1) - 1.0f - parity;
    inherited *= PARAMETER(dc_carpet3D_color_c, 1) + tint;
    Real own = parity * (PARAMETER(dc_carpet3D_color_d, 1) - tint);
    own *= PARAMETER(dc_carpet3D_color_e, 0.5);
    state.color = fmod_of(abs(inherited + own), PARAMETER(dc_carpet3D_color_f, 1));
    x += PARAMETER(dc_carpet3D_stretch_x, 1) * corner.x;
    y += PARAMETER(dc_carpet3D_stretch_y, 1) * corner.y;
    Point p = scaled(weight, through_rows(affine_rows(xform, true), point(x, y)));
    p.x *= PARAMETER(dc_carpet3D_scale_x, 1);
    p.y *= PARAMETER(dc_carpet3D_scale_y, 1);
    Real height = PARAMETER(dc_carpet3D_scale_z, 1) * state.color;
    height += PARAMETER(dc_carpet3D_offset_z, 0);
    Mask resets = PARAMETER(dc_carpet3D_reset_z, 0) > 0.0f;
    Mask has_walls = PARAMETER(dc_carpet3D_sides, 0) > 0.0f;
    Real up_wall = random_uniform(random);
    state.total.z = resets ? ZERO : state.total.z;
    return lifted(p, resets ? height : carried_z + height * (1.0f + (has_walls ? up_wall : ONE)));
}

// Moves barycentric coordinates onto the side where they add up to 1, and keeps the larger one.
FUNCTION Point onto_far_side(Point p) {
    Real larger = min_of(max_of(p.x, p.y), 1.0f);
    return either(p.x > p.y, point(larger, 1.0f - larger), point(1.0f - larger, larger));
}

// Crops to the triangle of the xform's own coefficients, and colours it from one corner outwards.
// Fractorium scatters the points that were outside, and JWildfire those that were inside.
FULL_VARIATION(dc_triangle) {
    CARRIES_Z(fractorium);
    SETS_COLOR;
    Real scatter = clamp_of(PARAMETER(dc_triangle_scatter_area, 0), -1.0f, 1.0f);
    Mask drops = PARAMETER(dc_triangle_zero_edges, 0) >= 0.5f;
    AffineRows rows = affine_rows(xform, IN_DIALECT(jwildfire));
    Point u = rows.first, v = scaled(-ONE, rows.second), p = difference_of(point(x, y), rows.shift);
    Point shares = scaled(1.0f / (u.x * v.y - u.y * v.x),
                          point(p.x * v.y - p.y * v.x, u.x * p.y - u.y * p.x));
    Mask beyond = shares.x + shares.y > 1.0f;
    Mask outside = beyond || shares.x < 0.0f || shares.y < 0.0f;
    Point clamped = point(clamp_of(shares.x, 0.0f, 1.0f), clamp_of(shares.y, 0.0f, 1.0f));
    shares = either(beyond, onto_far_side(shares), either(outside, clamped, shares));

    Real inwards = negated_if(beyond, scatter);
    Point strewn;
    strewn.x = clamp_of(shares.x + inwards * random_uniform(random), -1.0f, 1.0f);
    strewn.y = clamp_of(shares.y + inwards * random_uniform(random), -1.0f, 1.0f);
    Mask overshoots = scatter > 0.0f && strewn.x + strewn.y > 1.0f;
    Mask scatters = scatter != 0.0f && (IN_DIALECT(jwildfire) ? !outside : outside);
    shares = either(scatters, either(overshoots, onto_far_side(strewn), strewn), shares);
    shares = either(drops && outside, point(ZERO, ZERO), shares);
    state.color = fraction_of(abs(shares.x + shares.y));
    p = sum_of(rows.shift, sum_of(scaled(shares.x, u), scaled(shares.y, v)));
    return lifted(scaled(weight, p), carried_z);
}

// Moves each cell of a grid one step around the origin, and shifts its colour by the direction.
FULL_VARIATION(dc_gridout) {
    ONLY_IN(fractorium);
    SETS_COLOR;
    Real column = rounded(x), row = rounded(y);
    Mask sideways = abs(row) >= abs(column) && !(row > 0.0f && row == -column);
    state.color = shifted_color(state.color, sideways ? splat(0.25f) : splat(0.75f));
    Point p = either(sideways, point(x + negated_if(row > 0.0f, ONE), y),
                     point(x, y - negated_if(column > 0.0f, ONE)));
    return lifted(scaled(weight, p), carried_z);
}

// Draws the surface of a box, with a colour for each face.
FULL_VARIATION(dc_cube) {
    DEFAULT_IN(jwildfire, dc_cube_c1, 0.1);
    DEFAULT_IN(jwildfire, dc_cube_c2, 0.2);
    DEFAULT_IN(jwildfire, dc_cube_c3, 0.3);
    DEFAULT_IN(jwildfire, dc_cube_c4, 0.4);
    DEFAULT_IN(jwildfire, dc_cube_c5, 0.5);
    DEFAULT_IN(jwildfire, dc_cube_c6, 0.6);
    ADDS_IN_CHAIN;
    SETS_COLOR;
    USES_Z;
    Point3 low_colors, high_colors, size;
    low_colors.x = PARAMETER(dc_cube_c1, 0);
    high_colors.x = PARAMETER(dc_cube_c2, 0);
    low_colors.y = PARAMETER(dc_cube_c3, 0);
    high_colors.y = PARAMETER(dc_cube_c4, 0);
    low_colors.z = PARAMETER(dc_cube_c5, 0);
    high_colors.z = PARAMETER(dc_cube_c6, 0);
    size.x = PARAMETER(dc_cube_x, 1);
    size.y = PARAMETER(dc_cube_y, 1);
    size.z = PARAMETER(dc_cube_z, 1);
    Real axis = random_below(splat(3.0f), random);
    Real side = randomly_negated(ONE, random);
    Real u = random_signed(random);
    Real v = random_signed(random);
    Point3 p = either(axis == 0.0f, point3(side, u, v),
                      either(axis == 1.0f, point3(u, side, v), point3(u, v, side)));
    Point3 colors = either(side < 0.0f, low_colors, high_colors);
    Real color = axis == 0.0f ? colors.x : axis == 1.0f ? colors.y : colors.z;
    state.color = clamp_of(color, 0.0f, 1.0f);
    return scaled(weight, stretched_by(size, p));
}

// Sets or scales each point's height by its colour.
// It sees a colour that an earlier variation of the xform has set, which JWildfire's does not.
FULL_VARIATION(dc_ztransl) {
    NAME_IN(jwildfire, pre_dcztransl, pre_dc_ztransl);
    NAME_IN(jwildfire, post_dcztransl, post_dc_ztransl);
    USES_Z;
    Real first = clamp_of(PARAMETER(dc_ztransl_x0, 0), 0.0f, 1.0f);
    Real last = clamp_of(PARAMETER(dc_ztransl_x1, 1), 0.0f, 1.0f);
    Real factor = PARAMETER(dc_ztransl_factor, 1);
    Mask overwrites = PARAMETER(dc_ztransl_overwrite, 1) >= 0.5f;
    Mask clamps = PARAMETER(dc_ztransl_clamp, 0) >= 0.5f;
    Real height = factor * (state.color - min_of(first, last)) / nonzero(abs(last - first));
    height = clamps ? clamp_of(height, 0.0f, 1.0f) : height;
    return scaled(weight, point3(x, y, overwrites ? height : height * z));
}

// Raises each point by its colour, and can fill in the walls below it.
FULL_VARIATION(colorscale_wf) {
    ONLY_IN(jwildfire);
    ALIAS(t_colorscale, colorscale_wf);
    ADDS_IN_CHAIN;
    USES_Z;
    x *= PARAMETER(colorscale_wf_scale_x, 0);
    y *= PARAMETER(colorscale_wf_scale_y, 0);
    Real height = PARAMETER(colorscale_wf_scale_z, 0.5) * weight * state.color;
    height += PARAMETER(colorscale_wf_offset_z, 0);
    Mask resets = PARAMETER(colorscale_wf_reset_z, 0) > 0.0f;
    Mask has_walls = PARAMETER(colorscale_wf_sides, 0) > 0.0f;
    Real up_wall = random_uniform(random);
    state.total.z = resets ? ZERO : state.total.z;
    return point3(weight * x, weight * y, has_walls && !resets ? up_wall * height : height);
}

// Returns what a lattice point adds to simplex noise at p. Its gradient is a hashed unit vector.
COSTLY_FUNCTION Real simplex_corner_term(Point3 p, Point3 corner) {
    Real unskew = (corner.x + corner.y + corner.z) / 6.0f;
    Point3 away = sum_of(difference_of(p, corner), point3(unskew, unskew, unskew));
    Uint bits = hash_mix(to_uint(corner.x) + hash_mix(to_uint(corner.y) +
                                                      hash_mix(to_uint(corner.z) + 0x9E3779B9u)));
    Real rise = to_real(bits >> 16u) / 32768.0f - 1.0f;
    Point around = cos_sin_turns(to_real(bits & 0xFFFFu) / 65536.0f);
    Point3 gradient = lifted(scaled(sqrt(1.0f - rise * rise), around), rise);
    return squared(squared(max_of(0.6f - dot_of(away, away), 0.0f))) * dot_of(gradient, away);
}

// Returns Perlin's simplex noise, which lies between -1 and 1.
FUNCTION Real hashed_simplex_noise(Point3 p) {
    Real skew = (p.x + p.y + p.z) / 3.0f;
    Point3 q = sum_of(p, point3(skew, skew, skew));
    Point3 cell = point3(floor(q.x), floor(q.y), floor(q.z)), rest = difference_of(q, cell);
    // The simplex crosses its cell one axis at a time, starting with the largest remainder.
    Real x_beats_y = rest.x >= rest.y ? ONE : ZERO, x_beats_z = rest.x >= rest.z ? ONE : ZERO;
    Real y_beats_z = rest.y >= rest.z ? ONE : ZERO, total = ZERO;
    Point3 rank = point3(x_beats_y + x_beats_z, 1.0f - x_beats_y + y_beats_z,
                         2.0f - x_beats_z - y_beats_z);
    for (float least = 0.0f; least < 4.0f; least += 1.0f) {
        Point3 steps = point3(rank.x >= least ? ONE : ZERO, rank.y >= least ? ONE : ZERO,
                              rank.z >= least ? ONE : ZERO);
        total += simplex_corner_term(p, sum_of(cell, steps));
    }
    return 32.0f * total;
}

// Sums octaves of noise. Each is finer by `growth` along the axes, and weaker by `damping`.
FUNCTION Real simplex_octaves(Point3 p, Real octaves, Point3 growth, Real damping) {
    Real total = ZERO, strength = ONE;
    for (float octave = 0.0f; any_of(octave < octaves); octave += 1.0f) {
        total += strength * hashed_simplex_noise(p);
        p = stretched_by(growth, p);
        strength /= nonzero(damping);
    }
    return total;
}

// Returns where dc_perlin reads its noise. Map 0 is flat, 1 to 3 are inversions with a sharp or
// soft centre, and 4 and 5 are domes.
FUNCTION Point3 perlin_place(Point p, Real map, Real depth) {
    Real r_squared = norm_squared(p.x, p.y), dome = sqrt(abs(0.25f - r_squared));
    Real softening = map == 1.0f ? splat(TINY) : 1.0f - 0.25f * map;
    Real factor = map >= 1.0f && map <= 3.0f ? 1.0f / (r_squared + softening) : ONE;
    return lifted(scaled(factor, p), depth + max_of(map - 3.0f, 0.0f) * dome);
}

// Fills a square, a disc or a blur with cloudy noise, which colours it and cuts holes in it.
// It tries random places until the noise at one is in the selected range. Fractorium's octaves
// shrink twice along x, and not along z. JWildfire frays only two edges of the square.
FULL_VARIATION(dc_perlin) {
    OWN_PATTERN;
    SETS_COLOR;
    MAX_TURNS(6006);
    Real shape = clamp_of(rounded(PARAMETER(dc_perlin_shape, 0)), 0.0f, 2.0f);
    Real map = clamp_of(rounded(PARAMETER(dc_perlin_map, 0)), 0.0f, 5.0f);
    Real selected = clamp_of(PARAMETER(dc_perlin_select_centre, 0), -1.0f, 1.0f);
    Real tolerance = clamp_of(PARAMETER(dc_perlin_select_range, 1), 0.1f, 2.0f);
    Real middle_color = PARAMETER(dc_perlin_centre, 0.25);
    Real color_range = PARAMETER(dc_perlin_range, 0.25);
    Real edge = PARAMETER(dc_perlin_edge, 0);
    Real scale = PARAMETER(dc_perlin_scale, 1);
    Real octaves = clamp_of(rounded(PARAMETER(dc_perlin_octaves, 2)), 1.0f, 5.0f);
    Real damping = PARAMETER(dc_perlin_amps, 2);
    Real finer = PARAMETER(dc_perlin_freqs, 2);
    Real depth = PARAMETER(dc_perlin_z, 0);
    Real retries = clamp_of(rounded(PARAMETER(dc_perlin_select_bailout, 10)), 2.0f, 1000.0f);
    Mask follows_input = PARAMETER(dc_perlin_color_only, 0) >= 0.5f;
    bool is_jwildfire = IN_DIALECT(jwildfire);
    Point3 growth = is_jwildfire ? point3(finer, finer, finer) : point3(finer * finer, finer, ONE);
    Real low = selected - tolerance < -2.0f ? splat(-3.0f) : min_of(selected - tolerance, 0.75f);
    Real high = max_of(selected + tolerance, -0.75f), found_noise = ZERO;
    Point found = point(ZERO, ZERO);
    Mask seeking = retries > 0.0f;
    for (float attempt = 0.0f; any_of(seeking && attempt <= retries); attempt += 1.0f) {
        Real u = random_uniform(random);
        Real v = random_uniform(random);
        Point p = either(follows_input, point(x, y), point(u, v));
        p = scaled(1.0f + edge, point(p.x - 0.5f, p.y - 0.5f));
        Real r = abs(p.x) > abs(p.y) ? p.x : p.y;
        if (!is_jwildfire) r = abs(r);
        if (any_of(shape > 0.0f)) {
            r = (1.0f + edge) * (shape == 1.0f ? sqrt(u) : u);
            p = scaled(0.5f * r, cos_sin_turns(v));
        }
        Point3 place = scaled(scale, perlin_place(p, map, depth));
        Real value = simplex_octaves(place, octaves, growth, damping);
        // Towards the edge, the noise is pushed away from 0, and so out of the range.
        Real fray = r > 1.0f - edge ? (r - 1.0f + edge) / edge : ZERO;
        Real level = value * (1.0f + 5.0f * fray * fray) - negated_if(value > 0.0f, fray);
        found = either(seeking, p, found);
        found_noise = seeking ? value : found_noise;
        seeking = seeking && (level < low || level > high);
    }
    state.color = fraction_of(middle_color + color_range * found_noise);
    return lifted(scaled(weight, found), carried_z);
}

// Draws a city of blocks, each with a random height and a colour to match.
// The weight has no effect, and it drops what earlier variations have added.
FULL_VARIATION(randCubes) {
    ONLY_IN(fractorium);
    ADDS_IN_CHAIN;
    SETS_COLOR;
    USES_Z;
    Real size = PARAMETER(randCubes_blockSize, 1);
    Real height = PARAMETER(randCubes_blockHeight, 1);
    Real spread = PARAMETER(randCubes_spread, 3);
    Uint seed = to_uint(rounded(PARAMETER(randCubes_seed, 1)));
    Real spacing = PARAMETER(randCubes_density, 1);
    Real column = floor(spread * random_laplace(random));
    Real row = floor(spread * random_laplace(random));
    Real storeys = hash_of_block(to_uint(column) * seed) +
                   hash_of_block(to_uint(column) + to_uint(row) * seed);
    state.color = 0.5f * storeys;
    if (prefix == NO_PREFIX) state.total = point3(ZERO, ZERO, ZERO);
    x = size * (spacing * column + random_uniform(random));
    y = size * (spacing * row + random_uniform(random));
    return point3(x, y, height * storeys * sqrt(sqrt(sqrt(random_uniform(random)))));
}

// Returns the number of a value's strip. Some strips join a neighbour, so that their widths vary.
FUNCTION Uint uneven_strip(Real value, Uint seed, bool truncates_sum) {
    Real strip = floor(value), nudge = 2.0f - 4.0f * hash_of_block(to_uint(strip) * seed + 1u);
    if (!truncates_sum) return to_uint(strip + trunc(nudge));
    return to_uint(strip + (strip + nudge < 0.0f ? -floor(-nudge) : floor(nudge)));
}

// Halves a signed number, and rounds towards 0.
FUNCTION Uint signed_half(Uint bits) { return shifted_with_sign(bits + (bits >> 31u), 1u); }

// Smears small blocks of the plane into fading streaks of random lengths, like running paint.
// The programs round the blocks' numbers differently.
FULL_VARIATION(pixel_flow) {
    SETS_COLOR;
    Real heading = PARAMETER(pixel_flow_angle, 90);
    Real longest = PARAMETER(pixel_flow_len, 0.1);
    Real density = PARAMETER(pixel_flow_width, 200);
    Uint seed = to_uint(rounded(PARAMETER(pixel_flow_seed, 42)));
    Mask colors = PARAMETER(pixel_flow_enable_dc, 0) >= 0.5f;
    bool is_jwildfire = IN_DIALECT(jwildfire);
    Uint column = uneven_strip(density * x, seed, is_jwildfire);
    Uint row = uneven_strip(density * y, seed, is_jwildfire);
    Uint key = is_jwildfire ? column + signed_half(row * seed)
                            : signed_half(2u * column + row * seed);
    Real streak = 0.5f * longest * (hash_of_block(row - column * seed) + hash_of_block(key));
    Real along = random_uniform(random);
    state.color = colors ? along : state.color;
    Real r = weight * streak * squared(squared(along));
    return lifted(scaled(r, cos_sin_turns(heading / 360.0f)), carried_z);
}
