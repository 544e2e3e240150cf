// Small copies of the picture at the corners of a cube, a hexagon or another polygon.
// The 3D ones copy the xform's sum so far along with the point, so the order of variations matters.

FUNCTION Point3 random_cube_corner(Real reach, INOUT(Random) random) {
    Real corner = random_below(splat(8.0f), random);
    return point3(negated_if(corner >= 4.0f, reach), negated_if(is_odd_number(corner), reach),
                  negated_if(is_odd_number(floor(0.5f * corner)), reach));
}

// Returns the size of the copies in a cube, which grows more slowly beyond 1.
FUNCTION Real cube_copy_size(Real expansion) {
    return 0.5f * (abs(expansion) <= 1.0f ? expansion : sqrt(expansion));
}

// Returns the factors of x and y that round the copies in a cube.
FUNCTION Point cube_copy_rounding(Real x, Real y, Real z) {
    return point(cos_of(atan2_from_x(z, x)), sin_of(atan2_from_x(z, y)));
}

// Returns a strength that grows from 0 to 1 with the weight, so that a lattice can fade in.
FUNCTION Real lattice_strength(Real weight) { return abs(weight) <= 0.5f ? 2.0f * weight : ONE; }

// Puts copies at the eight corners of a cube, and rounds them by degrees.
// JWildfire's copies replace the sum so far, and Fractorium's add to it.
FULL_VARIATION(cubic3D) {
    USES_Z;
    DEFAULT_IN(jwildfire, cubic3D_style, 1);
    Real size = cube_copy_size(PARAMETER(cubic3D_xpand, 0.25));
    Real style = PARAMETER(cubic3D_style, 0);
    style = lerp_of(style, clamp_of(style, -1.0f, 1.0f), splat(0.75f));
    Point rounding = cube_copy_rounding(x, y, z);
    Point3 gain = point3(lerp_of(ONE, rounding.x, style), lerp_of(ONE, rounding.y, style), ONE);
    gain.z = lerp_of(ONE, 0.5f * (gain.x + gain.y) * max_of(style, 1.0f), style);
    Point3 sum = state.total;
    if (IN_DIALECT(jwildfire)) state.total = point3(ZERO, ZERO, ZERO);
    Point3 pull = difference_of(scaled(size, sum_of(sum, point3(x, y, z))), sum);
    Point3 copy = sum_of(sum, scaled(lattice_strength(weight), stretched_by(gain, pull)));
    return sum_of(copy, random_cube_corner(0.5f * weight, random));
}

// Puts copies at the eight corners of a cube, and rounds them in style 2.
// JWildfire's copies replace the sum so far, and Fractorium's add to it.
FULL_VARIATION(cubicLattice_3D) {
    USES_Z;
    Real size = cube_copy_size(PARAMETER(cubicLattice_3D_xpand, 0.2));
    Real style = PARAMETER(cubicLattice_3D_style, 1);
    Point3 copy = scaled(size, sum_of(state.total, point3(x, y, z)));
    if (IN_DIALECT(jwildfire)) state.total = point3(ZERO, ZERO, ZERO);
    if (any_of((IN_DIALECT(jwildfire) ? abs(style) : rounded(style)) >= 2.0f)) {
        Point rounding = cube_copy_rounding(x, y, z);
        copy = stretched_by(lifted(rounding, 0.5f * (rounding.x + rounding.y)), copy);
    }
    return sum_of(copy, random_cube_corner(weight, random));
}

// Tells whether a point goes to a triangle's corner, and not a hexagon's. Both programs choose
// between runs of three and six points. These are the shares that result.
FUNCTION Mask picks_triangle(bool is_jwildfire, INOUT(Random) random) {
    return random_uniform(random) < (is_jwildfire ? 0.2f : 1.0f / 3.0f);
}

// Puts copies at the corners of a hexagon, like a snowflake, in one plane or two.
FULL_VARIATION(hexaplay3D) {
    USES_Z;
    ALIAS(hexa3D_majp, hexaplay3D_majp);
    ALIAS(hexa3D_scale, hexaplay3D_scale);
    ALIAS(hexa3D_zlift, hexaplay3D_zlift);
    Real planes = PARAMETER(hexaplay3D_majp, 1);
    Real size = PARAMETER(hexaplay3D_scale, 0.25);
    Real depth = PARAMETER(hexaplay3D_zlift, 0.25);
    Real corners = picks_triangle(IN_DIALECT(jwildfire), random) ? splat(3.0f) : splat(6.0f);
    Point corner = cos_sin_turns(random_below(corners, random) / corners);
    Point copy = scaled(0.5f * size, sum_of(xy_of(state.total), point(x, y)));
    clear_plane_sum(state);
    Real level = randomly_negated(max_of(abs(planes) - 1.0f, 0.0f), random);
    return lifted(sum_of(copy, scaled(weight, corner)), 0.5f * (depth * z + level));
}

// Puts turned copies at the corners of a hexagon and a triangle, in one plane or two.
// Beyond 2, majp parts the planes. Below -1, it mirrors the lower one in depth.
FULL_VARIATION(hexnix3D) {
    USES_Z;
    DEFAULT_IN(jwildfire, hexnix3D_3side, 0.67);
    Real planes = PARAMETER(hexnix3D_majp, 1);
    Real size = PARAMETER(hexnix3D_scale, 0.25);
    Real depth = PARAMETER(hexnix3D_zlift, 0);
    Real triangle_size = PARAMETER(hexnix3D_3side, 0.667);
    Real strength = lattice_strength(weight);
    Point3 sum = state.total;
    clear_plane_sum(state);
    Mask on_triangle = picks_triangle(IN_DIALECT(jwildfire), random);
    Real corner = random_below(splat(6.0f), random);
    Point turn = cos_sin_turns(on_triangle ? (corner + 0.25f) / 3.0f : corner / 6.0f);
    Real reach = on_triangle ? weight * triangle_size : weight;
    Point copy = complex_mul(turn, point(size * (sum.x + x) + reach, size * (sum.y + y)));
    Point plan = sum_of(scaled(1.0f - strength, xy_of(sum)), scaled(strength, copy));

    Mask is_lower = random_coin(random), is_parted = planes <= -2.0f;
    Real rise = size * depth * z, level = 0.5f * max_of(abs(planes) - 2.0f, 0.0f);
    // JWildfire doubles the depth of a single plane. Fractorium has none while the mirror fades in.
    if (IN_DIALECT(jwildfire)) rise = abs(planes) <= 1.0f ? 2.0f * rise : rise;
    else rise = planes < -1.0f && !is_parted ? ZERO : rise;
    Real flip = 2.0f * (is_parted ? strength : max_of(-1.0f - planes, 0.0f));
    if (prefix != NO_PREFIX) flip = is_parted ? flip - 1.0f : flip;
    Real lower = strength * (negated_if(is_parted, rise) - level) - flip * sum.z;
    return lifted(plan, is_lower ? lower : strength * (rise + level));
}

// Cuts the plane into sectors, and slides each one out towards a corner of a polygon.
VARIATION(spligon) {
    ONLY_IN(jwildfire);
    Real sides = PARAMETER(spligon_sides, 3);
    Real reach = PARAMETER(spligon_r, 1);
    Real skew = PARAMETER(spligon_i, 1);
    sides = abs(sides) < 0.5f ? ONE : sides;
    Real sector = floor(sides * atan2_from_x(x, y) / TAU);
    Point corner = cos_sin_turns((sector - 0.25f * skew) / sides);
    return scaled(weight, sum_of(point(x, y), scaled(reach, corner)));
}
