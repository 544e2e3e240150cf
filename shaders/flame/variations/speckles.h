// Variations that give each cell of a grid its own fixed, random-looking place or turn.
//
// Three of them use the sine hash. A size or density enters it as whole thousandths, so one with
// more decimals gives a pattern of our own.

FUNCTION Uint in_thousandths(Real value) { return to_uint(rounded(1000.0f * value)); }

// Returns the phase of 12.9898 x + 78.233 y radians, given x and y as millionths and a remainder.
COSTLY_FUNCTION Uint phase_of_place(Uint x, Uint y, Point remainder) {
    Real small = (12.9898f * remainder.x + 78.233f * remainder.y) * (4294.967296f / TAU);
    return phase_after(x, 0x22AFu, 0x604FBC8Du) + phase_after(y, 0xD0E5u, 0x5CB9699Du) +
           to_uint(small);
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
    Real turn = sine_hash(phase_of_place(column, row, rest), ONE);
    Real push = sine_hash(phase_of_place(row, column, swap_xy(rest)), splat(2.0f));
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
    Point centre = square_cell_center(square_cell_of(point(x, y), size), ONE);
    Point local = point(x / size - centre.x, y / size - centre.y);
    Real frame = rounded(2.0f * abs(frames) * square_radius(local.x, local.y));
    // The hash takes the squares of the centre's coordinates, which are whole half-thousandths.
    Uint side = in_thousandths(size);
    Uint across = side * to_uint(2.0f * centre.x), down = side * to_uint(2.0f * centre.y);
    Real quarter = 0.25f * to_real(side & 1u);
    Uint phase = phase_of_place(across * across >> 2u, down * down >> 2u, point(quarter, quarter));
    last += floor((frames - last) * sine_hash(phase, seed));
    Mask is_still = sine_hash(phase, still_seed) < still_share;
    Real turns = is_still || frame < first || frame > last ? ZERO : 0.25f * (frame - first);
    return scaled(weight * size, sum_of(centre, rotated_by_turns(local, turns)));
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
    Uint sizing = hash_phase_x(node.y) + hash_phase_y(node.x);
    Point shift = point(signed_sine_hash(across, seed), signed_sine_hash(down, seed));
    Real radius = 0.5f * lerp_of(smallest, largest, signed_sine_hash(sizing, seed));
    Point centre = sum_of(node, scaled(disorder, shift));
    return scaled(weight, sum_of(centre, scaled(radius, random_in_even_disc(random))));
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
