// Variations that give each cell of a grid its own fixed, random-looking place or turn.
//
// Three of them use the shader writers' hash, the fraction of 43758.5453 sin(angle). It needs ten
// digits, so it is computed in fixed point: a phase is a Uint, and 2^32 is a full turn. Parameters
// enter it as whole thousandths, so one with more decimals gives a pattern of our own.
// The hash is then right to about 3e-4.

// Returns the product of two fractions of 2^32, to within 2 units.
FUNCTION Uint fraction_product(Uint one, Uint other) {
    Uint high = one >> 16u, other_high = other >> 16u;
    return high * other_high + (high * (other & 0xFFFFu) >> 16u) +
           (other_high * (one & 0xFFFFu) >> 16u) + 1u;
}

// Returns the phase after a signed number of steps. The two words are one step, in 2^-64 turns.
FUNCTION Uint phase_after(Uint steps, uint high, uint low) {
    return steps * high + fraction_product(steps, splat(low)) - (steps >> 31u) * low;
}

FUNCTION Uint in_thousandths(Real value) { return to_uint(rounded(1000.0f * value)); }

// Returns the phase of 12.9898 x + 78.233 y radians, given x and y as millionths and a remainder.
COSTLY_FUNCTION Uint phase_of_place(Uint x, Uint y, Point remainder) {
    Real small = (12.9898f * remainder.x + 78.233f * remainder.y) * (4294.967296f / TAU);
    return phase_after(x, 0x22AFu, 0x604FBC8Du) + phase_after(y, 0xD0E5u, 0x5CB9699Du) +
           to_uint(small);
}

// Returns the hash of a phase plus `seed` radians, with the sign of the sine. The sine is Taylor's
// series in quarter turns, whose small terms can be floats.
COSTLY_FUNCTION Real hash_of_phase(Uint phase, Real seed) {
    phase += phase_after(in_thousandths(seed), 0xA6E2Du, 0x468C2D51u);
    Uint t = (phase & 0x40000000u) != 0u ? ~(phase << 2u) : phase << 2u;
    Uint square = fraction_product(t, t);
    Real s = to_real(square >> 1u) / 2147483648.0f;
    Real tail = 3.59884324e-6f - s * (5.69217292e-8f - s * 6.68803511e-10f);
    tail = s * (4.68175414e-3f - s * (1.60441185e-4f - s * tail));
    Uint series = 0x1466BC67u - to_uint(4294967296.0f * tail);
    series = 0xA55DE731u - fraction_product(square, series);
    Uint sine = t + fraction_product(t, 0x921FB544u - fraction_product(square, series));
    Uint digits = sine * 43758u + fraction_product(sine, splat(0x8B98C7E3u));
    return negated_if(phase >= 0x80000000u, to_real(digits >> 8u) / 16777216.0f);
}

// Sends each unit square of the plane to one speck in a disc of dust.
VARIATION(dust) {
    ONLY_IN(fractorium);
    Real period = max_of(abs(rounded(1000.0f * PARAMETER(dust_density, 5))), 1.0f);
    Real disorder = PARAMETER(dust_distortion, 1);
    Real power = PARAMETER(dust_power, 1);
    Point cell = point(fmod_of(1000.0f * floor(abs(x)), period),
                       fmod_of(1000.0f * floor(abs(y)), period));
    Point share = scaled(1.0f / period, cell), rest;
    Uint column = to_uint(1e6f * share.x), row = to_uint(1e6f * share.y), divisor = to_uint(period);
    rest.x = signed_to_real(1000000u * to_uint(cell.x) - column * divisor) / period;
    rest.y = signed_to_real(1000000u * to_uint(cell.y) - row * divisor) / period;
    Real turn = fraction_of(hash_of_phase(phase_of_place(column, row, rest), ONE));
    Real push = fraction_of(hash_of_phase(phase_of_place(row, column, swap_xy(rest)), splat(2.0f)));
    Real r = share.y + disorder * push;
    r = r < 0.0f ? not_a_number() : pow_of(r, power);
    return scaled(weight * r, cos_sin_turns(share.x + disorder * turn));
}

// Cuts each cell of a grid into nested square frames, and turns each a quarter more than the last.
VARIATION(squares) {
    ONLY_IN(fractorium);
    Real size = PARAMETER(squares_cellsize, 0);
    Real first = max_of(PARAMETER(squares_min, 0), 0.0f);
    Real last = max_of(PARAMETER(squares_max, 10), 0.0f);
    Real frames = PARAMETER(squares_num, 10);
    Real seed = PARAMETER(squares_seed, 1);
    Real still_share = PARAMETER(squares_zero, 0.5);
    Real still_seed = PARAMETER(squares_zero_seed, 1);
    if (any_of(size == 0.0f)) return scaled(weight, point(x, y));
    Point centre = point(floor(x / size) + 0.5f, floor(y / size) + 0.5f);
    Point local = point(x / size - centre.x, y / size - centre.y);
    Real frame = rounded(2.0f * abs(frames) * max_of(abs(local.x), abs(local.y)));
    // The hash takes the squares of the centre's coordinates, which are whole half-thousandths.
    Uint side = in_thousandths(size);
    Uint across = side * to_uint(2.0f * centre.x), down = side * to_uint(2.0f * centre.y);
    Real quarter = 0.25f * to_real(side & 1u);
    Uint phase = phase_of_place(across * across >> 2u, down * down >> 2u, point(quarter, quarter));
    last += floor((frames - last) * fraction_of(hash_of_phase(phase, seed)));
    Mask is_still = fraction_of(hash_of_phase(phase, still_seed)) < still_share;
    Real turns = is_still || frame < first || frame > last ? ZERO : 0.25f * (frame - first);
    return scaled(weight * size, sum_of(centre, complex_mul(local, cos_sin_turns(turns))));
}

// Gathers the plane into discs of random sizes, scattered around the nodes of a grid.
VARIATION(r_circleblur) {
    ONLY_IN(jwildfire);
    Real reach = abs(PARAMETER(r_circleblur_n, 1));
    Real seed = PARAMETER(r_circleblur_seed, 0);
    Real disorder = PARAMETER(r_circleblur_dist, 0.5);
    Real smallest = PARAMETER(r_circleblur_min, 0.1);
    Real largest = PARAMETER(r_circleblur_max, 1);
    Real r = reach == 0.0f ? ZERO : fmod_of(norm_of(x, y), reach);
    Point node = from_polar(r, atan2_from_x(x, y) + r);
    node = point(rounded(node.x), rounded(node.y));
    Uint column = to_uint(node.x), row = to_uint(node.y);
    // Two of the hashes take their angles in tenths of a radian.
    Uint across = phase_after(2695u * column + 1833u * row, 0x41309AFu, 0x8EC1B3BBu);
    Uint down = phase_after(1271u * column + 3117u * row, 0x41309AFu, 0x8EC1B3BBu);
    Uint sizing = phase_of_place(1000000u * row, 1000000u * column, point(ZERO, ZERO));
    Point shift = scaled(disorder, point(hash_of_phase(across, seed), hash_of_phase(down, seed)));
    Real radius = 0.5f * lerp_of(smallest, largest, hash_of_phase(sizing, seed));
    return scaled(weight, sum_of(sum_of(node, shift), scaled(radius, random_in_even_disc(random))));
}

// Returns a node's shift, from -0.5 to 0.5. That is the first number from Marsaglia's
// multiply-with-carry generator, when 16 signed bits of the node's key are both of its seeds.
FUNCTION Real shift_of_node(Real seed, uint salt, Real index, Real other_index) {
    Uint key = ((to_uint(seed) + salt) * to_uint(index) + to_uint(other_index)) & 0xFFFFu;
    Uint sign_bit = key >> 15u;
    Uint drawn = ((36969u * key - 2u * sign_bit) << 16u) + key;
    return 0.5f - abs(signed_to_real(drawn)) / 2147483648.0f;
}

// Ignores the point and draws a grid of dots, each moved by a fixed random amount.
VARIATION(pointgrid_wf) {
    ONLY_IN(jwildfire);
    Real left = PARAMETER(pointgrid_wf_xmin, -3);
    Real right = PARAMETER(pointgrid_wf_xmax, 3);
    Real columns = rounded(PARAMETER(pointgrid_wf_xcount, 32));
    Real top = PARAMETER(pointgrid_wf_ymin, -3);
    Real bottom = PARAMETER(pointgrid_wf_ymax, 3);
    Real rows = rounded(PARAMETER(pointgrid_wf_ycount, 32));
    Real disorder = max_of(PARAMETER(pointgrid_wf_distortion, 2.3), 0.0f);
    Real seed = round_even(PARAMETER(pointgrid_wf_seed, 1234));
    Real column = random_index(columns, random);
    Real row = random_index(rows, random);
    Point node = point(lerp_of(left, right, column / columns), lerp_of(top, bottom, row / rows));
    Point shift = point(shift_of_node(seed, 1563u, column, row),
                        shift_of_node(seed, 6715u, row, column));
    return scaled(weight, sum_of(node, scaled(disorder, shift)));
}

// Ignores the point and draws a lattice of dots in space, each moved by a fixed random amount.
LIFTING_VARIATION(pointgrid3d_wf) {
    ONLY_IN(jwildfire);
    USES_Z;
    Real left = PARAMETER(pointgrid3d_wf_xmin, -3);
    Real right = PARAMETER(pointgrid3d_wf_xmax, 3);
    Real columns = rounded(PARAMETER(pointgrid3d_wf_xcount, 10));
    Real top = PARAMETER(pointgrid3d_wf_ymin, -3);
    Real bottom = PARAMETER(pointgrid3d_wf_ymax, 3);
    Real rows = rounded(PARAMETER(pointgrid3d_wf_ycount, 10));
    Real back = PARAMETER(pointgrid3d_wf_zmin, -1);
    Real front = PARAMETER(pointgrid3d_wf_zmax, 1);
    Real sheets = rounded(PARAMETER(pointgrid3d_wf_zcount, 10));
    Real disorder = max_of(PARAMETER(pointgrid3d_wf_distortion, 2.3), 0.0f);
    Real seed = round_even(PARAMETER(pointgrid3d_wf_seed, 1234));
    Real column = random_index(columns, random);
    Real row = random_index(rows, random);
    Real sheet = random_index(sheets, random);
    Point3 node = point3(lerp_of(left, right, column / columns), lerp_of(top, bottom, row / rows),
                         lerp_of(back, front, sheet / sheets));
    Point3 shift = point3(shift_of_node(seed, 1563u, column, sheet),
                          shift_of_node(seed, 6715u, row, column),
                          shift_of_node(seed, 4761u, sheet, row));
    return scaled(weight, sum_of(node, scaled(disorder, shift)));
}
