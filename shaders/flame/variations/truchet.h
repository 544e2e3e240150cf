// Truchet tilings: each tile holds a few arcs and is laid in one of two ways, which makes a maze.

// How far a point is from the two corners that a square tile's arcs go around.
struct TruchetArcs {
    Point radii;
    Mask on_first, on_second;
};

// Measures a point of the unit square. Distance is the root of a sum of powers, so an exponent of 2
// makes round arcs and 1 makes straight ones. The sums are halved, as their roots could overflow.
COSTLY_FUNCTION TruchetArcs truchet_arcs(Point p, Mask is_flipped, Real exponent, Real width) {
    Real power = min_of(exponent, 2.0f), u = is_flipped ? 1.0f - p.x : p.x;
    Real first = 0.5f * (pow_of(u, power) + pow_of(p.y, power));
    Real second = 0.5f * (pow_of(1.0f - u, power) + pow_of(1.0f - p.y, power));
    Point means = point(pow_of(first, 1.0f / exponent), pow_of(second, 1.0f / exponent));
    Real unit = exp2(max_of(-1.0f / exponent, -100.0f)), reach = 0.5f * (1.0f - unit) * width;
    TruchetArcs arcs;
    arcs.radii = scaled(1.0f / unit, means);
    arcs.on_first = abs(means.x - 0.5f * unit) < reach;
    arcs.on_second = abs(means.y - 0.5f * unit) < reach;
    return arcs;
}

FUNCTION Real truchet_arc_count(TruchetArcs arcs) {
    return (arcs.on_first ? ONE : ZERO) + (arcs.on_second ? ONE : ZERO);
}

FUNCTION Point place_in_truchet_tile(Real x, Real y, Real zoom) {
    return point(fraction_of(zoom * x), fraction_of(zoom * y));
}

FUNCTION Point back_in_unit_square(Point place, Real x, Real y) {
    return point(floor(x) + place.x, floor(y) + place.y);
}

// Returns which way a tile lies after one step of the programs' congruential generator. With the
// seeds 0 and 1, all tiles lie the same way.
FUNCTION Mask is_flipped_after_step(Real start, Real seed) {
    Real next = floor(32747.0f * start + 12345.0f);
    Mask is_odd = next > 0.0f && is_odd_number(fmod_of(next, splat(65535.0f)));
    return seed == 1.0f || seed < 0.0f || (seed != 0.0f && is_odd);
}

// Returns which way the tile nearest to a point lies. Rounding to floats flips about one tile in a
// hundred near the origin, and more of those far from it.
FUNCTION Mask is_truchet_flipped(Real x, Real y, Real seed) {
    Real column = rounded(x), row = rounded(y);
    Real square = 0.375f / nonzero(abs(seed)), rate = sqrt(square);
    Real start = square * (column + row + rate * column * row) + sqrt(0.375f * abs(seed));
    return is_flipped_after_step(0.5f * start, seed);
}

// Returns which way a tile lies after many steps of the generator. They are taken by doubling.
FUNCTION Mask is_flipped_after_steps(Real x, Real y, Real seed, float most_steps) {
    Real count = abs(rounded(x) + rounded(y) + rounded(x) * rounded(y));
    if (most_steps > 20.0f) count = min_of(count, most_steps); // Only JWildfire limits the start.
    Uint value = to_uint(floor(seed) + count) % 65535u, steps = to_uint(min_of(count, most_steps));
    uint factor = 32747u, addend = 12345u;
    for (uint bit = 1u; bit < 1024u; bit *= 2u) {
        value = (steps & bit) != 0u ? (value * factor + addend) % 65535u : value;
        addend = (addend * factor + addend) % 65535u;
        factor = factor * factor % 65535u;
    }
    return seed == 0.0f || (seed != 1.0f && (value & 1u) == 0u);
}

// Keeps the parts of the plane that lie on a maze of arcs, and sends the rest to the origin.
// The weight sets the size of the tiles. Fractorium takes the arcs' width from the exponent, and
// JWildfire carries z only on the second arc.
FULL_VARIATION(Truchet) {
    NAME_IN(jwildfire, truchet, Truchet);
    DEFAULT_IN(jwildfire, Truchet_extended, 0);
    DEFAULT_IN(jwildfire, Truchet_arc_width, 0.5);
    SETS_COLOR;
    MAX_TURNS(10);
    Real extended = PARAMETER(Truchet_extended, 1);
    Real exponent = clamp_of(PARAMETER(Truchet_exponent, 2), 0.001f, 2.0f);
    Real arc_width = PARAMETER(Truchet_arc_width, 1);
    Point slant = cos_sin(PARAMETER(Truchet_rotation, 0));
    Real size = max_of(PARAMETER(Truchet_size, 1), 0.0f);
    Real seed = abs(PARAMETER(Truchet_seed, 50));
    Real direct_color = PARAMETER(Truchet_direct_color, 0);
    bool is_jwildfire = IN_DIALECT(jwildfire);
    if (is_jwildfire) size = clamp_of(size, 0.001f, 10.0f);
    Mask is_flipped = is_truchet_flipped(x, y, seed);
    if (any_of(is_jwildfire ? extended >= 0.5f : abs(extended) >= 1.0f))
        is_flipped = is_flipped_after_steps(x, y, seed, is_jwildfire ? 1000.0f : 20.0f);
    Real width = clamp_of(is_jwildfire ? arc_width : exponent, 0.001f, 1.0f);
    Point place = place_in_truchet_tile(x, y, (slant.x + slant.y) / weight);
    TruchetArcs arcs = truchet_arcs(place, is_flipped, exponent, width);
    Real shade = clamp_of(arcs.on_second ? 1.0f - arcs.radii.y : arcs.radii.x, 0.0f, 1.0f);
    state.color = direct_color >= 0.5f && (arcs.on_first || arcs.on_second) ? shade : state.color;
    if (is_jwildfire && prefix == NO_PREFIX) carried_z = arcs.on_second ? carried_z : ZERO;
    Point p = back_in_unit_square(place, x, y);
    return lifted(scaled(size * truchet_arc_count(arcs), p), carried_z);
}

// Keeps the points on the arcs, and turns the rest half a turn about the origin.
FUNCTION Point truchet_filled(Real x, Real y, Real size, Mask is_flipped, Real exponent,
                              Real width) {
    Point place = place_in_truchet_tile(x, y, 1.0f / size);
    TruchetArcs arcs = truchet_arcs(place, is_flipped, clamp_of(exponent, 0.001f, 2.0f),
                                    clamp_of(width, 0.001f, 1.0f));
    Point p = back_in_unit_square(place, x, y);
    return difference_of(scaled(2.0f * truchet_arc_count(arcs), p), point(x, y));
}

// Keeps the parts of the plane that lie on a maze of arcs, and fills the gaps from the far side.
// The weight sets the size of the tiles. Fractorium wraps settings that are out of range.
VARIATION(Truchet_fill) {
    NAME_IN(jwildfire, truchet_fill, Truchet_fill);
    ALIAS(tf_exponent, Truchet_fill_exponent);
    ALIAS(tf_arc_width, Truchet_fill_arc_width);
    ALIAS(tf_seed, Truchet_fill_seed);
    DEFAULT_IN(jwildfire, Truchet_fill_exponent, 0);
    DEFAULT_IN(jwildfire, Truchet_fill_arc_width, 0);
    Real exponent = PARAMETER(Truchet_fill_exponent, 2);
    Real width = PARAMETER(Truchet_fill_arc_width, 0.5);
    Real seed = PARAMETER(Truchet_fill_seed, 0);
    if (!IN_DIALECT(jwildfire)) {
        exponent = cycled_between(exponent, 0.001f, 2.0f);
        width = cycled_between(width, 0.001f, 1.0f);
    }
    return truchet_filled(x, y, weight, is_truchet_flipped(abs(x), abs(y), seed), exponent, width);
}

// Draws a maze of arcs inside each of a grid of diamonds, and leaves the rest of the plane alone.
// The weight sets the size of the tiles. The seed 0 also gives Fractorium's pattern.
VARIATION(Truchet_glyph) {
    ONLY_IN(fractorium);
    OWN_PATTERN_UNLESS(Truchet_glyph_seed, 1);
    Real exponent = PARAMETER(Truchet_glyph_exponent, 2);
    Real width = PARAMETER(Truchet_glyph_arc_width, 0.5);
    Real spacing = max_of(PARAMETER(Truchet_glyph_amp, 6), TINY);
    Real share = PARAMETER(Truchet_glyph_max, 0.9);
    Real degrees = PARAMETER(Truchet_glyph_angle, 45);
    Real seed = PARAMETER(Truchet_glyph_seed, 1);
    Real chance = sine_cell_hash(rounded(abs(x)), rounded(abs(y)), seed);
    Mask is_flipped = seed == 1.0f || (seed != 0.0f && chance < 0.5f);
    Point p = point(x, y), center = square_cell_center(square_cell_of(p, spacing), spacing);
    Point offset = rotated_by_turns(difference_of(p, center), degrees / -360.0f);
    Mask is_inside = abs(offset.x) + abs(offset.y) < 0.5f * spacing * share;
    return either(is_inside, truchet_filled(x, y, weight, is_flipped, exponent, width), p);
}

// Cuts a maze of arcs out of the plane, and sends it to the origin.
// The weight sets the size of the tiles.
VARIATION(Truchet_inv) {
    ONLY_IN(fractorium);
    Real exponent = clamp_of(PARAMETER(Truchet_inv_exponent, 2), 0.001f, 2.0f);
    Real width = clamp_of(PARAMETER(Truchet_inv_arc_width, 0.5), 0.001f, 1.0f);
    Point slant = cos_sin(PARAMETER(Truchet_inv_rotation, 0));
    Real size = max_of(PARAMETER(Truchet_inv_size, 1), 0.0f);
    Real seed = PARAMETER(Truchet_inv_seed, 1);
    Point place = place_in_truchet_tile(x, y, (slant.x + slant.y) / weight);
    TruchetArcs arcs = truchet_arcs(place, is_truchet_flipped(x, y, seed), exponent, width);
    return scaled(arcs.on_first || arcs.on_second ? ZERO : size, back_in_unit_square(place, x, y));
}

// Keeps or cuts out a maze of arcs whose shape and width change from left to right.
// What is not kept is sent far away.
VARIATION(truchet2) {
    ONLY_IN(jwildfire);
    DROPS_Z(jwildfire);
    Real first_exponent = clamp_of(PARAMETER(truchet2_exponent1, 1), -1.0f, 3.0f);
    Real second_exponent = clamp_of(PARAMETER(truchet2_exponent2, 2), -1.0f, 3.0f);
    Real first_width = clamp_of(PARAMETER(truchet2_width1, 0.5), -1.0f, 2.0f);
    Real second_width = clamp_of(PARAMETER(truchet2_width2, 0.5), -1.0f, 2.0f);
    Real period = PARAMETER(truchet2_scale, 10);
    Real seed = abs(PARAMETER(truchet2_seed, 50));
    Mask is_inverse = PARAMETER(truchet2_inverse, 0) >= 0.5f;
    Real blend = abs(2.0f * fraction_of(x / period) - 1.0f);
    Real exponent = lerp_of(first_exponent, second_exponent, blend);
    Real width = min_of(lerp_of(first_width, second_width, blend), 1.0f);
    Point place = place_in_truchet_tile(x, y, ONE);
    TruchetArcs arcs = truchet_arcs(place, is_truchet_flipped(x, y, seed), exponent, width);
    Mask is_chosen = (arcs.on_first || arcs.on_second) != is_inverse;
    Mask is_kept = is_chosen || width <= 0.0f || exponent <= 0.0f;
    Real away = is_inverse ? splat(1e4f) : splat(100.0f);
    return either(is_kept, scaled(weight, point(x, y)), point(away, away));
}

// Replaces each unit square with a bar that lies across its neighbours' bars, like a weave.
VARIATION(truchet_knot) {
    ONLY_IN(fractorium);
    Point cell = point(floor(x), floor(y));
    Point bar = random_within(splat(0.25f), splat(0.65f), random);
    return scaled(weight, sum_of(cell, either(is_odd_number(cell.x + cell.y), swap_xy(bar), bar)));
}

// Returns whether a hexagon of the honeycomb is laid the second way. With the seed 1, those are
// the ones in even rows and even diagonals.
FUNCTION Mask is_hex_tile_turned(Point cell, Real diagonal, Real seed) {
    Real chance = sine_hash(hex_hash_phase_x(cell.x) + hash_phase_y(1.5f * cell.y), seed);
    Mask is_regular = !is_odd_number(diagonal) && !is_odd_number(cell.y);
    return (seed == 1.0f && is_regular) || (seed >= 2.0f && chance < 0.5f);
}

// Bends copies of the unit square along a maze of arcs on hexagons, which fades with distance.
// JWildfire bends them conformally, and reads the two flips the other way round.
VARIATION(Truchet_hex_fill) {
    NAME_IN(jwildfire, truchet_hex_fill, Truchet_hex_fill);
    DEFAULT_IN(jwildfire, Truchet_hex_fill_seed, 13);
    DROPS_Z(jwildfire);
    Real per_arc = PARAMETER(Truchet_hex_fill_n, 3);
    Real flip_x = PARAMETER(Truchet_hex_fill_flipx, 1);
    Real flip_y = PARAMETER(Truchet_hex_fill_flipy, 1);
    Real x_spread = PARAMETER(Truchet_hex_fill_spreadx, 1);
    Real y_spread = PARAMETER(Truchet_hex_fill_spready, 1);
    Real seed = PARAMETER(Truchet_hex_fill_seed, 0);
    bool is_jwildfire = IN_DIALECT(jwildfire);
    Real diagonal = floor(x_spread * random_laplace(random));
    Real row = floor(y_spread * random_laplace(random));
    Point cell = point(2.0f * diagonal + randomly_negated(row, random), row);
    Mask is_turned = is_hex_tile_turned(cell, diagonal, is_jwildfire ? trunc(seed) : rounded(seed));
    x = negated_if(is_turned && (is_jwildfire ? flip_x < 1.0f : flip_x >= 0.5f), x);
    y = negated_if(is_turned && (is_jwildfire ? flip_y < 1.0f : flip_y >= 0.5f), y);
    // The copies make a ring. Its thirds are moved to three corners of the hexagon.
    Real count = 3.0f * (is_jwildfire ? trunc(per_arc) : rounded(per_arc));
    Real rate = PI / nonzero(count), radius = 1.0f + rate * x;
    if (is_jwildfire) radius = exp_of(rate * x) / sinh_cosh(rate).cosh_value;
    Real turns = (0.5f * y + random_below(count, random)) / nonzero(count);
    turns += radius < 0.0f ? splat(0.5f) : ZERO;
    Real tilt = negated_if(is_turned, splat(1.0f / 12.0f));
    Point corner = cos_sin_turns((floor(3.0f * turns) + 2.0f) / 3.0f + tilt);
    Point offset = sum_of(corner, scaled(0.5f * abs(radius), cos_sin_turns(turns + tilt)));
    return scaled(weight, sum_of(honeycomb_center(cell), offset));
}

// Cuts a maze of arcs on hexagons out of the plane, or keeps only the maze.
// What is cut goes to the hexagon's centre, to the arc's centre, or to the arc's edges.
VARIATION(Truchet_hex_crop) {
    NAME_IN(jwildfire, truchet_hex_crop, Truchet_hex_crop);
    DEFAULT_IN(jwildfire, Truchet_hex_crop_wd, 0.05);
    DEFAULT_IN(jwildfire, Truchet_hex_crop_seed, 13);
    DROPS_Z(jwildfire);
    Real reach = clamp_of(PARAMETER(Truchet_hex_crop_wd, 0.2), 0.0f, 5.0f);
    Real mode = PARAMETER(Truchet_hex_crop_mode, 0);
    Real inverted = PARAMETER(Truchet_hex_crop_inv, 0);
    Real seed = PARAMETER(Truchet_hex_crop_seed, 0);
    float rounding = IN_DIALECT(jwildfire) ? 0.0f : 0.5f;
    Point cell = honeycomb_cell_of(point(x, y)), center = honeycomb_center(cell);
    Mask is_turned = is_hex_tile_turned(cell, 0.5f * (cell.x - cell.y), floor(seed + rounding));
    Point offset = difference_of(point(x, y), center);
    Real tilt = is_turned ? splat(1.0f / 6.0f) : ZERO;
    Real third = floor(3.0f * (atan2_from_x(offset.x, offset.y) / TAU - tilt) + 0.25f);
    Point corner = cos_sin_turns((third + 0.25f) / 3.0f + tilt);
    Point spoke = difference_of(offset, corner);
    Real radius = length_of(spoke), edge = 0.5f + randomly_negated(reach, random);
    Mask is_cut = negated_if(inverted + rounding >= 1.0f, abs(radius - 0.5f) - reach) < 0.0f;
    Point moved = sum_of(corner, scaled(mode + rounding < 2.0f ? ZERO : edge / radius, spoke));
    moved = either(mode + rounding < 1.0f, point(ZERO, ZERO), moved);
    return scaled(weight, sum_of(center, either(is_cut, moved, offset)));
}

// Fills a maze of arcs on a slanted grid of hexagons, whatever the point.
VARIATION(hex_truchet) {
    ONLY_IN(fractorium);
    Real margin = 0.425f * (1.0f - clamp_of(PARAMETER(hex_truchet_size, 1), -1.0f, 1.0f));
    Real side = PARAMETER(hex_truchet_side, 1);
    Real seed = PARAMETER(hex_truchet_seed, 1);
    Real u = 2.0f * (random_below(2.0f * side + 1.0f, random) - side);
    Real v = 2.0f * (random_below(2.0f * side + 1.0f, random) - side);
    Real tilt = sine_cell_hash(u, v, seed) < 0.5f ? ZERO : splat(-1.0f / 6.0f);
    Real turns = random_uniform(random);
    Real area = random_between(squared(0.15f + margin), squared(1.0f - margin), random);
    Point corner = cos_sin_turns((floor(3.0f * turns) + 0.25f) / 3.0f + tilt);
    Point spoke = scaled(sqrt(area), cos_sin_turns(turns + 5.0f / 12.0f + tilt));
    Point offset = sum_of(scaled(splat(1.0f / HEX_ROW_HEIGHT), corner), spoke);
    return scaled(weight, sum_of(point(u + 0.5f * v, HEX_ROW_HEIGHT * v), offset));
}
