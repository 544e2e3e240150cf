// Variations that divide the plane into cells, and reshape or fill each one about its centre.

#define HEX_ROW_HEIGHT 0.866025404f // sqrt(3) / 2

// Magnifies a disc like a lens and keeps its rim in place. `twist` is the angle by which it turns
// the middle, and then the rim.
FUNCTION Point wrap_in_bubble(Point p, Point center, Real radius, Real gain, Point twist) {
    Point offset = difference_of(p, center);
    Real rim = gain * radius, reach = dot_of(offset, offset);
    Real fit = rim > 2.0f ? rim : 1.0f + 0.25f * rim * rim;
    Real zoom = fit / (1.0f + 0.25f * gain * gain * reach);
    Real angle = lerp_of(twist.x, twist.y, zoom * zoom * reach / (radius * radius));
    Point wrapped = sum_of(center, complex_mul(offset, from_polar(zoom, -angle)));
    return either(reach < radius * radius, wrapped, p);
}

// Covers the plane with a grid of twisted lenses, like bubble wrap.
// JWildfire's pre_ and post_ forms measure the gain against the size of a cell.
VARIATION(bwraps) {
    ALIAS(bwraps2, bwraps);
    NAME_IN(jwildfire, bwraps7, bwraps);
    NAME_IN(jwildfire, pre_bwraps2, pre_bwraps);
    NAME_IN(jwildfire, post_bwraps2, post_bwraps);
    DEFAULT_IN(jwildfire, bwraps_gain, 2);
    CARRIES_Z(fractorium);
    Real size = nonzero(PARAMETER(bwraps_cellsize, 1));
    Real space = PARAMETER(bwraps_space, 0);
    Real gain = squared(PARAMETER(bwraps_gain, 1));
    Real inner_twist = PARAMETER(bwraps_inner_twist, 0);
    Real outer_twist = PARAMETER(bwraps_outer_twist, 0);
    if (IN_DIALECT(jwildfire) && prefix != NO_PREFIX) gain /= size;
    Point p = point(x, y), center = square_cell_center(square_cell_of(p, size), size);
    Real radius = 0.5f * size / (1.0f + space * space);
    return scaled(weight, wrap_in_bubble(p, center, radius, gain, point(inner_twist, outer_twist)));
}

// Covers the plane with a grid of twisted lenses of random sizes.
VARIATION(bwraps_rand) {
    ONLY_IN(fractorium);
    OWN_PATTERN_UNLESS(bwraps_rand_symm, 0);
    Real size = nonzero(PARAMETER(bwraps_rand_cellsize, 1));
    Real space = PARAMETER(bwraps_rand_space, 0);
    Real gain = squared(PARAMETER(bwraps_rand_gain, 2));
    Real inner_twist = PARAMETER(bwraps_rand_inner_twist, 0);
    Real outer_twist = PARAMETER(bwraps_rand_outer_twist, 0);
    Real symmetry = PARAMETER(bwraps_rand_symm, 0);
    Real seed = PARAMETER(bwraps_rand_seed, 1);
    Point p = point(x, y), center = square_cell_center(square_cell_of(p, size), size);
    Point key = either(symmetry == 0.0f, center, point(squared(center.x), squared(center.y)));
    Real radius = sine_cell_hash(key.x, key.y, seed) * 0.5f * size / (1.0f + space * space);
    // With no gain, a lens shrinks to its centre.
    p = either(gain == 0.0f && norm_of(x - center.x, y - center.y) < abs(radius), center, p);
    return scaled(weight, wrap_in_bubble(p, center, radius, gain, point(inner_twist, outer_twist)));
}

// Pulls each point towards the nearest of many scattered sites, which opens Voronoi cracks.
VARIATION(Voron) {
    NAME_IN(jwildfire, voron, Voron);
    NAME_IN(jwildfire, voron_k, Voron_K);
    NAME_IN(jwildfire, voron_step, Voron_Step);
    NAME_IN(jwildfire, voron_num, Voron_Num);
    NAME_IN(jwildfire, voron_xseed, Voron_XSeed);
    NAME_IN(jwildfire, voron_yseed, Voron_YSeed);
    MAX_TURNS(250);
    Real zoom = PARAMETER(Voron_K, 0.99);
    Real size = PARAMETER(Voron_Step, 0.25);
    Real most_sites = clamp_of(rounded(PARAMETER(Voron_Num, 1)), 1.0f, 25.0f);
    Real x_seed = rounded(PARAMETER(Voron_XSeed, 3));
    Real y_seed = rounded(PARAMETER(Voron_YSeed, 7));
    Uint x_key = to_uint(IN_DIALECT(jwildfire) ? max_of(x_seed, 1.0f) : x_seed);
    Uint y_key = to_uint(IN_DIALECT(jwildfire) ? max_of(y_seed, 1.0f) : y_seed);
    Point p = point(x, y), home = square_cell_of(p, nonzero(size)), nearest = point(ZERO, ZERO);
    Real least = splat(400.0f); // Sites that are over 20 away do not count.
    for (int near = 0; near < 9; near++) {
        Point cell = point(home.x + float(near / 3 - 1), home.y + float(near % 3 - 1));
        Uint column = to_uint(cell.x), row = to_uint(cell.y);
        Real last = most_sites * cubic_cell_hash(19u * column + 257u * row + x_key);
        for (uint n = 0u; any_of(float(n) <= last); n++) {
            Real u = cubic_cell_hash(64u * column + 15u * row + x_key + n);
            Real v = cubic_cell_hash(21u * column + 33u * row + y_key + n);
            Point site = scaled(size, point(cell.x + u, cell.y + v));
            Real reach = norm_squared(site.x - x, site.y - y);
            Mask is_nearer = float(n) <= last && reach < least;
            nearest = either(is_nearer, site, nearest);
            least = is_nearer ? reach : least;
        }
    }
    return scaled(weight, sum_of(nearest, scaled(zoom, difference_of(p, nearest))));
}

// The honeycomb has hexagons of radius 1, with corners above and below their centres. A hexagon's
// column and row are both even or both odd.
FUNCTION Point honeycomb_center(Point cell) {
    return point(HEX_ROW_HEIGHT * cell.x, 1.5f * cell.y);
}

FUNCTION Point honeycomb_cell_of(Point p) {
    Real u = p.x * (0.5f / HEX_ROW_HEIGHT), v = p.y * (1.0f / 3.0f);
    Point even = point(2.0f * round_even(u), 2.0f * round_even(v));
    Point odd = point(2.0f * floor(u) + 1.0f, 2.0f * floor(v) + 1.0f);
    Point to_even = difference_of(p, honeycomb_center(even));
    Point to_odd = difference_of(p, honeycomb_center(odd));
    return either(dot_of(to_even, to_even) < dot_of(to_odd, to_odd), even, odd);
}

// Returns 0 at the centre of a hexagon of the honeycomb, and 1 along its edge.
FUNCTION Real honeycomb_level(Point offset) {
    Real across = abs(offset.x) * (1.0f / HEX_ROW_HEIGHT);
    return max_of(across, 0.5f * across + abs(offset.y));
}

// A reshaped point, and its level before: 0 at the centre of its cell, and 1 along the edge.
struct CellPoint {
    Point position;
    Real level;
};

// Turns each hexagon's contents, and raises their levels to a power. Near the edge it bends them
// to fit the hexagon again. These hexagons lie on their sides, so x and y are swapped.
COSTLY_FUNCTION CellPoint reshape_hexagon(Point p, Real size, Real power, Real turns, Real zoom) {
    Point q = scaled(1.0f / nonzero(size), swap_xy(p));
    Point center = honeycomb_center(honeycomb_cell_of(q)), offset = difference_of(q, center);
    Point turned = rotated_by_turns(offset, turns);
    Real before = nonzero(honeycomb_level(offset)), after = nonzero(honeycomb_level(turned));
    CellPoint result;
    result.level = max_of(before, after);
    Real fit = clamp_of((result.level - 0.5f) * (1.0f / 0.3f), 0.0f, 1.0f);
    Real stretch = zoom * pow_of(before, power) * lerp_of(1.0f / before, 1.0f / after, fit);
    stretch = size == 0.0f ? ZERO : stretch;
    result.position = scaled(size, swap_xy(sum_of(center, scaled(stretch, turned))));
    return result;
}

// Breaks the plane into hexagons, and turns, scales and swells the contents of each.
VARIATION(hexes) {
    DROPS_Z(jwildfire);
    Real size = PARAMETER(hexes_cellsize, 1);
    Real power = PARAMETER(hexes_power, 1);
    Real turns = PARAMETER(hexes_rotate, 0.166);
    Real zoom = PARAMETER(hexes_scale, 1);
    return scaled(weight, reshape_hexagon(point(x, y), size, power, turns, zoom).position);
}

// Breaks the plane into hexagons as hexes does, and colours each from its centre to its edge.
FULL_VARIATION(dc_hexes_wf) {
    ONLY_IN(jwildfire);
    DROPS_Z(jwildfire);
    SETS_COLOR;
    Real size = PARAMETER(dc_hexes_wf_cellsize, 1);
    Real power = PARAMETER(dc_hexes_wf_power, 1);
    Real turns = PARAMETER(dc_hexes_wf_rotate, 0.166);
    Real zoom = PARAMETER(dc_hexes_wf_scale, 1);
    Real color_scale = PARAMETER(dc_hexes_wf_color_scale, 0.5);
    Real color_offset = PARAMETER(dc_hexes_wf_color_offset, 0);
    CellPoint moved = reshape_hexagon(point(x, y), size, power, turns, zoom);
    Real color = clamp_of(moved.level * color_scale + color_offset, 0.0f, 1.0f);
    state.color = size == 0.0f ? state.color : color;
    return lifted(scaled(weight, moved.position), carried_z);
}

// Wraps the whole plane into one hexagon around the origin.
VARIATION(hex_modulus) {
    Real size = nonzero(PARAMETER(hex_modulus_size, 1));
    Point p = scaled(HEX_ROW_HEIGHT / size, point(x, y));
    Point offset = difference_of(p, honeycomb_center(honeycomb_cell_of(p)));
    return scaled(weight / HEX_ROW_HEIGHT, offset);
}

// Turns 16 bits into a number that is spread like simplex noise, whose deviation is 0.3.
FUNCTION Real crackle_jitter(Uint bits) {
    Real uniform_part = to_real(bits) * (1.0f / 32768.0f) - 1.0f;
    return uniform_part * (0.43f + 0.2f * squared(squared(uniform_part)));
}

// Moves a point of the unit grid by a mix of its jitters in one layer and in the next.
FUNCTION Point crackle_site(Point cell, Uint layer, Point mixture) {
    Uint key = to_uint(cell.x) * 0x9E3779B9u + to_uint(cell.y) * 0x6A09E667u + layer * 0xBB67AE85u;
    Uint lower = hash_mix(key + 1u), upper = hash_mix(key + 0xBB67AE86u);
    Point along_x = point(crackle_jitter(lower >> 16u), crackle_jitter(upper >> 16u));
    Point along_y = point(crackle_jitter(lower & 0xFFFFu), crackle_jitter(upper & 0xFFFFu));
    return point(cell.x + dot_of(mixture, along_x), cell.y + dot_of(mixture, along_y));
}

// Returns the site of the Voronoi cell that holds a point, and the point's level in that cell.
// Like simplex noise, the jitter is wholly new when the depth has changed by a quarter.
FUNCTION CellPoint crackle_cell_of(Point p, Real distortion, Real depth) {
    CellPoint found;
    found.position = point(round_even(p.x), round_even(p.y));
    found.level = 2.0f * max_of(abs(p.x - found.position.x), abs(p.y - found.position.y));
    if (!any_of(distortion != 0.0f)) return found;
    Uint layer = to_uint(floor(4.0f * depth));
    Point mixture = scaled(distortion, cos_sin_turns(0.25f * fraction_of(4.0f * depth)));
    Point home = found.position;
    Real least = splat(FAR_AWAY);
    for (int near = 0; near < 9; near++) {
        Point cell = point(floor(p.x) + float(near / 3 - 1), floor(p.y) + float(near % 3 - 1));
        Point site = crackle_site(cell, layer, mixture);
        Real reach = norm_squared(site.x - p.x, site.y - p.y);
        home = either(reach < least, cell, home);
        found.position = either(reach < least, site, found.position);
        least = min_of(reach, least);
    }
    Point offset = difference_of(p, found.position);
    found.level = splat(-FAR_AWAY);
    for (int near = 0; near < 9; near++) {
        if (near == 4) continue;
        Point cell = point(home.x + float(near / 3 - 1), home.y + float(near % 3 - 1));
        Point apart = difference_of(crackle_site(cell, layer, mixture), found.position);
        found.level = max_of(2.0f * dot_of(offset, apart) / dot_of(apart, apart), found.level);
    }
    return found;
}

// Raises a point's level in its Voronoi cell to a power. The sites are half of `size` apart.
COSTLY_FUNCTION CellPoint reshape_crackle(Point p, Real size, Real power, Real distortion,
                                          Real zoom, Real depth) {
    Point q = scaled(2.0f / nonzero(size), p);
    CellPoint cell = crackle_cell_of(q, distortion, depth);
    Real stretch = zoom * signed_pow(nonzero(cell.level), power) / nonzero(cell.level);
    Point moved = sum_of(cell.position, scaled(stretch, difference_of(q, cell.position)));
    cell.position = scaled(0.5f * size, moved);
    return cell;
}

// Returns a point of a disc that is filled almost evenly, and has a soft edge.
FUNCTION Point random_in_soft_disc(INOUT(Random) random) {
    Real radius = 0.5f * random_uniform(random) - 0.125f;
    radius += 0.5f * random_uniform(random);
    radius += 0.25f * random_uniform(random);
    return scaled(radius, random_direction(random));
}

// Fills a soft disc with cells like those of cracked mud, whatever the point.
VARIATION(crackle) {
    OWN_PATTERN_UNLESS(crackle_distort, 0);
    DROPS_Z(jwildfire);
    MAX_TURNS(18);
    Real size = PARAMETER(crackle_cellsize, 1);
    Real power = PARAMETER(crackle_power, 0.2);
    Real distortion = PARAMETER(crackle_distort, 0);
    Real zoom = PARAMETER(crackle_scale, 1);
    Real depth = PARAMETER(crackle_z, 0);
    if (!IN_DIALECT(jwildfire)) size = max_of(size, 1e-4f);
    Point p = random_in_soft_disc(random);
    return scaled(weight, reshape_crackle(p, size, power, distortion, zoom, depth).position);
}

// Fills a soft disc with cells as crackle does, and colours each from its centre to its edge.
FULL_VARIATION(dc_crackle_wf) {
    ONLY_IN(jwildfire);
    OWN_PATTERN_UNLESS(dc_crackle_wf_distort, 0);
    DROPS_Z(jwildfire);
    SETS_COLOR;
    MAX_TURNS(18);
    Real size = PARAMETER(dc_crackle_wf_cellsize, 1);
    Real power = PARAMETER(dc_crackle_wf_power, 0.2);
    Real distortion = PARAMETER(dc_crackle_wf_distort, 0);
    Real zoom = PARAMETER(dc_crackle_wf_scale, 1);
    Real depth = PARAMETER(dc_crackle_wf_z, 0);
    Real color_scale = PARAMETER(dc_crackle_wf_color_scale, 0.5);
    Real color_offset = PARAMETER(dc_crackle_wf_color_offset, 0);
    Point p = random_in_soft_disc(random);
    CellPoint moved = reshape_crackle(p, size, power, distortion, zoom, depth);
    Real color = clamp_of(moved.level * color_scale + color_offset, 0.0f, 1.0f);
    state.color = size == 0.0f ? state.color : color;
    return lifted(scaled(weight, moved.position), carried_z);
}

FUNCTION Point net_knot(Point cell, Real size) {
    Real u = sine_cell_hash(cell.x, cell.y, splat(34554.0f));
    Real v = sine_cell_hash(cell.y, 3.0f * cell.x, splat(34561.0f));
    return point(size * cell.x + u, size * cell.y + v);
}

// Draws a net of straight lines between the points of a shaken grid.
// The weight has no effect.
VARIATION(crackle2) {
    ONLY_IN(fractorium);
    Real size = max_of(PARAMETER(crackle2_cellsize, 1), 1e-4f);
    Point cell = point(floor(x), floor(y));
    Point way = point(randomly_negated(ONE, random), ZERO);
    way = either(random_coin(random), way, swap_xy(way));
    Point from = net_knot(cell, size), to = net_knot(sum_of(cell, way), size);
    return sum_of(from, scaled(random_uniform(random), difference_of(to, from)));
}

// The disc in one cell of a square grid. It is drawn if its rank is under the density.
struct GridDisc {
    Point center;
    Real share; // Its radius, as a share of the largest that fits.
    Real rank;
};

FUNCTION GridDisc grid_disc_at(Point p, Real largest, Real seed) {
    Point cell = square_cell_of(p, 2.0f * largest);
    Uint index = to_uint(cell.x) + 57u * to_uint(cell.y);
    GridDisc disc;
    disc.center = square_cell_center(cell, 2.0f * largest);
    disc.share = 0.3f + 0.7f * cubic_cell_hash(index + 181u);
    disc.rank = cubic_cell_hash(index + to_uint(rounded(seed)));
    return disc;
}

FUNCTION Mask is_in_grid_disc(Point p, Real largest, Real density, Real seed) {
    GridDisc disc = grid_disc_at(p, largest, seed);
    Real reach = norm_of(p.x - disc.center.x, p.y - disc.center.y);
    return disc.rank <= density && reach <= disc.share * largest;
}

// Scatters discs over a grid, and draws the contents of each towards its centre or its rim.
VARIATION(CircleLinear) {
    NAME_IN(jwildfire, circleLinear, CircleLinear);
    Real largest = nonzero(PARAMETER(CircleLinear_Sc, 1));
    Real zoom = PARAMETER(CircleLinear_K, 0.5);
    Real density = PARAMETER(CircleLinear_Dens1, 0.5);
    Real split = PARAMETER(CircleLinear_Dens2, 0.5);
    Real order = PARAMETER(CircleLinear_Reverse, 1);
    PARAMETER(CircleLinear_X, 10); // Files have these two, but nothing uses them.
    PARAMETER(CircleLinear_Y, 10);
    Real seed = PARAMETER(CircleLinear_Seed, 0);
    Point p = point(x, y);
    GridDisc disc = grid_disc_at(p, largest, seed);
    Point offset = difference_of(p, disc.center);
    Real room = disc.share * largest / nonzero(length_of(offset));
    Mask keeps_center = negated_if(order > 0.0f, disc.rank - density * split) > 0.0f;
    Real stretch = keeps_center ? zoom : lerp_of(room, ONE, zoom);
    Point moved = sum_of(disc.center, scaled(stretch, offset));
    return scaled(weight, either(disc.rank < density && room > 1.0f, moved, p));
}

// Fills scattered discs of random sizes, whatever the point.
// Fractorium gives up the search for a disc sooner, which leaves a haze between them.
VARIATION(CircleRand) {
    NAME_IN(jwildfire, circleRand, CircleRand);
    ADDS_IN_CHAIN;
    MAX_TURNS(100);
    Real largest = nonzero(PARAMETER(CircleRand_Sc, 1));
    Real density = PARAMETER(CircleRand_Dens, 0.5);
    Real half_width = PARAMETER(CircleRand_X, 10);
    Real half_height = PARAMETER(CircleRand_Y, 10);
    Real seed = PARAMETER(CircleRand_Seed, 0);
    Point p = random_within(half_width, half_height, random);
    for (int tries = IN_DIALECT(jwildfire) ? 100 : 10; tries > 0; tries--) {
        Mask has_missed = !is_in_grid_disc(p, largest, density, seed);
        if (!any_of(has_missed)) break;
        p = either(has_missed, random_within(half_width, half_height, random), p);
    }
    return scaled(weight, p);
}

// Halves the plane about a corner, and throws what lands in scattered discs onto random rings.
VARIATION(CircleTrans1) {
    NAME_IN(jwildfire, circleTrans1, CircleTrans1);
    MAX_TURNS(101);
    Real largest = nonzero(PARAMETER(CircleTrans1_Sc, 1));
    Real density = PARAMETER(CircleTrans1_Dens, 0.5);
    Real half_width = PARAMETER(CircleTrans1_X, 10);
    Real half_height = PARAMETER(CircleTrans1_Y, 10);
    Real seed = PARAMETER(CircleTrans1_Seed, 0);
    Point p = scaled(splat(0.5f), point(x + half_width, y + half_height));
    Mask is_seeking = is_in_grid_disc(p, largest, density, seed);
    Real radius = ZERO;
    for (int tries = IN_DIALECT(jwildfire) ? 101 : 11; tries > 0 && any_of(is_seeking); tries--) {
        Point spot = random_within(half_width, half_height, random);
        GridDisc disc = grid_disc_at(spot, largest, seed);
        p = either(is_seeking, disc.center, p);
        radius = is_seeking ? disc.share : radius;
        is_seeking = is_seeking && disc.rank > density;
    }
    return scaled(weight, sum_of(p, scaled(radius, random_direction(random))));
}

// Fills a square grid of discs of random sizes, whatever the point.
// Where a disc is left out, the post_ form keeps the point as it is.
VARIATION(Circle_Rand) {
    ONLY_IN(fractorium);
    Real columns = PARAMETER(Circle_Rand_X, 10);
    Real rows = PARAMETER(Circle_Rand_Y, 10);
    Real size = PARAMETER(Circle_Rand_size, 1);
    Real power = PARAMETER(Circle_Rand_power, 1);
    Real density = PARAMETER(Circle_Rand_density, 1);
    Real seed = PARAMETER(Circle_Rand_seed, 1);
    Real u = 2.0f * rounded(columns * random_uniform(random)) - columns;
    Real v = 2.0f * rounded(rows * random_uniform(random)) - rows;
    Real radius = size * pow_of(sine_cell_hash(u, v, seed), power) * sqrt(random_uniform(random));
    Mask is_drawn = sine_cell_hash(v, u, seed) < density && size > 0.0f;
    Point p = sum_of(point(u, v), scaled(radius, random_direction(random)));
    Point missed = prefix == POST_PREFIX ? point(x, y) : point(ZERO, ZERO);
    return either(is_drawn, scaled(weight, p), missed);
}

// Fills a slanted grid of hexagons of random sizes, whatever the point.
VARIATION(hex_rand) {
    ONLY_IN(fractorium);
    Real half_columns = PARAMETER(hex_rand_x, 10);
    Real half_rows = PARAMETER(hex_rand_y, 10);
    Real size = PARAMETER(hex_rand_size, 1);
    Real power = PARAMETER(hex_rand_power, 1);
    Real density = PARAMETER(hex_rand_density, 1);
    Real seed = PARAMETER(hex_rand_seed, 1);
    Real row = random_below(2.0f * half_rows, random) - half_rows;
    Real u = random_below(2.0f * half_columns, random) - half_columns + 0.5f * row;
    Real rank = sine_hash(hex_hash_phase_x(row) + hash_phase_y(u), seed);
    Real share = sine_hash(hash_phase_x(u) + hex_hash_phase_y(row), seed);
    Real radius = (0.5f / HEX_ROW_HEIGHT) * size * pow_of(share, power);
    Real along = random_signed(random);
    Point on_edge = point(1.0f - 0.5f * abs(along), HEX_ROW_HEIGHT * along);
    on_edge = rotated_by_turns(on_edge, random_below(splat(3.0f), random) / 3.0f - 0.25f);
    Point offset = scaled(radius * sqrt(random_uniform(random)), on_edge);
    return scaled(rank < density ? weight : ZERO, sum_of(point(u, HEX_ROW_HEIGHT * row), offset));
}
