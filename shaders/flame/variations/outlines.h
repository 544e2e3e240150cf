// Maps that are built on an outline: a circle, a square, a polygon or a star.

// The sum of four closed curves around the origin. Each line starts with a curve's size.
struct Outline {
    Real hypergon, hypergon_sides, arc_radius;          // a polygon whose sides are hollow arcs
    Real star, star_tips, tip_angle;                    // a star with straight sides
    Real spiral, spiral_power;                          // one turn of a lituus
    Real supershape, lobes, root, cos_power, sin_power; // Gielis's superformula
};

// Fractorium keeps the angle positive, and backs away from a right angle.
FUNCTION Real star_tip_angle(Real angle, bool is_free) {
    if (is_free) return angle;
    return angle < 0.5f * PI - 1e-6f ? max_of(angle, 1e-6f) : splat(0.5f * PI - 0.05f);
}

// Returns the angle from the middle of the nearest sector, of three or more.
FUNCTION Real angle_off_sector(Real angle, Real count) {
    Real sector = TAU / max_of(rounded(count), 3.0f);
    return abs(modulo_of(angle, sector) - 0.5f * sector);
}

// Returns the outline's radius at an angle from -pi to pi.
COSTLY_FUNCTION Real outline_radius(Outline shape, Real angle) {
    Real radius = ZERO;
    if (any_of(shape.hypergon != 0.0f)) {
        // A ray meets a circle that crosses the unit circle at right angles, or else misses it.
        Real facing = cos_of(angle_off_sector(angle, shape.hypergon_sides));
        Real nearest = facing * norm_of(ONE, shape.arc_radius);
        radius += shape.hypergon * (nearest > 1.0f ? nearest - sqrt(squared(nearest) - 1.0f) : ONE);
    }
    if (any_of(shape.star != 0.0f)) {
        Real opposite = shape.tip_angle + angle_off_sector(angle, shape.star_tips);
        radius += shape.star * abs(sin_of(shape.tip_angle) / sin_of(opposite));
    }
    if (any_of(shape.spiral != 0.0f))
        radius += shape.spiral * pow_of(abs(angle / PI + 1.0f), -shape.spiral_power);
    if (any_of(shape.supershape != 0.0f)) {
        Point powers = point(shape.cos_power, shape.sin_power);
        Real sum = superformula_sum(shape.lobes * angle, point(ONE, ONE), powers);
        radius += shape.supershape * pow_of(sum, -1.0f / nonzero(shape.root));
    }
    return radius;
}

// Turns what lies inside an outline, and stretches it so that it still fills the outline.
VARIATION(w) {
    ALIAS(faber_w, w);
    DEFAULT_IN(jwildfire, w_star_slope, 2);
    DEFAULT_IN(jwildfire, w_super_n3, 0);
    Real turn = PARAMETER(w_angle, 0);
    Outline shape;
    shape.hypergon = PARAMETER(w_hypergon, 0);
    shape.hypergon_sides = PARAMETER(w_hypergon_n, 4);
    shape.arc_radius = PARAMETER(w_hypergon_r, 1);
    shape.star = PARAMETER(w_star, 0);
    shape.star_tips = PARAMETER(w_star_n, 5);
    shape.tip_angle = star_tip_angle(PARAMETER(w_star_slope, 1.5707963), IN_DIALECT(jwildfire));
    shape.spiral = PARAMETER(w_lituus, 0);
    shape.spiral_power = PARAMETER(w_lituus_a, 1);
    shape.supershape = PARAMETER(w_super, 0);
    shape.lobes = PARAMETER(w_super_m, 1);
    shape.root = PARAMETER(w_super_n1, 1);
    shape.cos_power = PARAMETER(w_super_n2, 1);
    shape.sin_power = PARAMETER(w_super_n3, 1);
    Real r = norm_of(x, y), angle = atan2_from_x(x, y), edge = outline_radius(shape, angle);
    Real turned = modulo_of(angle + turn + PI, splat(TAU)) - PI;
    Point inside = from_polar(r / edge * outline_radius(shape, turned), turned);
    return scaled(weight, either(r <= edge, inside, point(x, y)));
}

// Opens a hole in the shape of an outline, and squeezes the plane against its edge.
VARIATION(x) {
    ALIAS(faber_x, x);
    DEFAULT_IN(jwildfire, x_star_slope, 2);
    DEFAULT_IN(jwildfire, x_super_n3, 0);
    Outline shape;
    shape.hypergon = PARAMETER(x_hypergon, 0);
    shape.hypergon_sides = PARAMETER(x_hypergon_n, 4);
    shape.arc_radius = PARAMETER(x_hypergon_r, 1);
    shape.star = PARAMETER(x_star, 0);
    shape.star_tips = PARAMETER(x_star_n, 5);
    shape.tip_angle = star_tip_angle(PARAMETER(x_star_slope, 1.5707963), IN_DIALECT(jwildfire));
    shape.spiral = PARAMETER(x_lituus, 0);
    shape.spiral_power = PARAMETER(x_lituus_a, 1);
    shape.supershape = PARAMETER(x_super, 0);
    shape.lobes = PARAMETER(x_super_m, 1);
    shape.root = PARAMETER(x_super_n1, 1);
    shape.cos_power = PARAMETER(x_super_n2, 1);
    shape.sin_power = PARAMETER(x_super_n3, 1);
    Real angle = atan2_from_x(x, y);
    return from_polar(weight * norm_of(norm_of(x, y), outline_radius(shape, angle)), angle);
}

// Turns the plane inside out around an outline, as spherical does around a circle.
VARIATION(y) {
    ALIAS(faber_y, y);
    DEFAULT_IN(jwildfire, y_star_slope, 2);
    DEFAULT_IN(jwildfire, y_super_n3, 0);
    Outline shape;
    shape.hypergon = PARAMETER(y_hypergon, 0);
    shape.hypergon_sides = PARAMETER(y_hypergon_n, 4);
    shape.arc_radius = PARAMETER(y_hypergon_r, 1);
    shape.star = PARAMETER(y_star, 0);
    shape.star_tips = PARAMETER(y_star_n, 5);
    shape.tip_angle = star_tip_angle(PARAMETER(y_star_slope, 1.5707963), IN_DIALECT(jwildfire));
    shape.spiral = PARAMETER(y_lituus, 0);
    shape.spiral_power = PARAMETER(y_lituus_a, 1);
    shape.supershape = PARAMETER(y_super, 0);
    shape.lobes = PARAMETER(y_super_m, 1);
    shape.root = PARAMETER(y_super_n1, 1);
    shape.cos_power = PARAMETER(y_super_n2, 1);
    shape.sin_power = PARAMETER(y_super_n3, 1);
    Real edge = outline_radius(shape, atan2_from_x(x, y));
    return scaled(weight * squared(edge) / norm_squared(x, y), point(x, y));
}

// Opens a hole in the shape of an outline, and pushes the whole plane outwards to make room.
VARIATION(z) {
    ALIAS(faber_z, z);
    DEFAULT_IN(jwildfire, z_star_slope, 2);
    DEFAULT_IN(jwildfire, z_super_n3, 0);
    Outline shape;
    shape.hypergon = PARAMETER(z_hypergon, 0);
    shape.hypergon_sides = PARAMETER(z_hypergon_n, 4);
    shape.arc_radius = PARAMETER(z_hypergon_r, 1);
    shape.star = PARAMETER(z_star, 0);
    shape.star_tips = PARAMETER(z_star_n, 5);
    shape.tip_angle = star_tip_angle(PARAMETER(z_star_slope, 1.5707963), IN_DIALECT(jwildfire));
    shape.spiral = PARAMETER(z_lituus, 0);
    shape.spiral_power = PARAMETER(z_lituus_a, 1);
    shape.supershape = PARAMETER(z_super, 0);
    shape.lobes = PARAMETER(z_super_m, 1);
    shape.root = PARAMETER(z_super_n1, 1);
    shape.cos_power = PARAMETER(z_super_n2, 1);
    shape.sin_power = PARAMETER(z_super_n3, 1);
    Real angle = atan2_from_x(x, y);
    return from_polar(weight * (norm_of(x, y) + outline_radius(shape, angle)), angle);
}

// Returns the point that is so far around the square from -1 to 1. A whole turn is 8.
FUNCTION Point around_square(Real way) {
    Real height = way < 6.0f ? min_of(2.0f - abs(way - 2.0f), 1.0f) : way - 8.0f;
    return point(clamp_of(abs(way - 4.0f) - 2.0f, -1.0f, 1.0f), max_of(height, -1.0f));
}

// Bends squares around the origin into circles of the same perimeter.
// The weight does not scale the hole.
VARIATION(circlize) {
    DEFAULT_IN(jwildfire, circlize_hole, 0.4);
    Real r = PARAMETER(circlize_hole, 0) + 4.0f / PI * weight * square_radius(x, y);
    return scaled(r, cos_sin_turns(0.125f * way_around_square(x, y)));
}

// Bends squares around the origin into circles of the same width.
VARIATION(circlize2) {
    Real r = PARAMETER(circlize2_hole, 0) + square_radius(x, y);
    return scaled(weight * r, cos_sin_turns(0.125f * way_around_square(x, y)));
}

// Bends circles around the origin into squares of the same width.
VARIATION(squarize) {
    Real way = 8.0f * fraction_of(atan2_from_x(x, y) / TAU);
    return scaled(weight * norm_of(x, y), around_square(way));
}

// Repeats the plane several times around the origin, along squares instead of circles.
// Fractorium mirrors the last eighth of the turn.
VARIATION(squish) {
    Real copies = max_of(PARAMETER(squish_power, 2), 2.0f);
    if (IN_DIALECT(jwildfire)) copies = rounded(copies);
    Real way = (way_around_square(x, y) + 8.0f * random_below(copies, random)) / copies;
    Point p = around_square(way);
    if (!IN_DIALECT(jwildfire)) p.y = negated_if(way > 7.0f, p.y);
    return scaled(weight * square_radius(x, y), p);
}

// Returns the discriminant of the map between a square and a disc of this radius, after
// Fernandez-Guasti's squircle.
FUNCTION Real squircle_discriminant(Real x, Real y, Real radius) {
    return 1.0f - squared(2.0f * x * y / radius) / nonzero(norm_squared(x, y));
}

// Stretches a disc into a square, with its left half upside down.
// The weight is the disc's radius.
VARIATION(squircular) {
    ONLY_IN(jwildfire);
    Real root = negated_if(weight < 0.0f, sqrt(squircle_discriminant(x, y, weight)));
    return scaled(sqrt(2.0f / (1.0f + root)) / abs(weight), point(x, negated_if(x < 0.0f, y)));
}

// Stretches a disc into a square with x and y swapped, and flares it along the axes.
// The flares grow as the weight falls below 1.
VARIATION(invsquircular) {
    ONLY_IN(jwildfire);
    Real root = sqrt(weight * squircle_discriminant(x, y, weight));
    Real excess = (1.0f - weight) * norm_squared(x, y) + squared(2.0f * x * y) / weight;
    return scaled(sqrt(0.5f * excess / (1.0f + root)), point(1.0f / x, 1.0f / y));
}

// Cubes each coordinate and projects the point onto a square pyramid.
FULL_VARIATION(pyramid) {
    ONLY_IN(jwildfire);
    Point3 cubes = point3(x * x * x, y * y * y, abs(z * z * z));
    return scaled(weight / (abs(cubes.x) + abs(cubes.y) + cubes.z + 1e-9f), cubes);
}

// Moves a place_on_side so that even steps of angle become even steps along the side.
FUNCTION Real evened_place(Real place, Real sides) {
    return atan_of(2.0f * place * tan_of(PI / sides)) * sides / TAU;
}

// Bends circles around the origin into polygons with straight, rounded or curved sides.
VARIATION(smartshape) {
    ONLY_IN(fractorium);
    ALIAS(sshape, smartshape);
    Real sides = max_of(PARAMETER(smartshape_power, 4), 2.0f);
    Real rounding = PARAMETER(smartshape_roundstr, 0);
    Real focus = PARAMETER(smartshape_roundwidth, 1);
    Real distortion = PARAMETER(smartshape_distortion, 1);
    Mask evens = PARAMETER(smartshape_compensation, 0) > 0.0f;
    Real angle = atan2_from_x(x, y), from = place_on_side(angle, sides), to = from;
    if (any_of(evens && distortion >= 1.0f)) to = evened_place(from, sides);
    Real r = norm_of(x, y) * rounded_polygon_radius(to, sides, rounding, focus, distortion);
    return from_polar(weight * r, angle + (to - from) * TAU / sides);
}

// Splits the plane along a circle, and pushes the outer part away to leave an empty ring.
VARIATION(circlesplit) {
    NAME_IN(jwildfire, circlesplit_cs_radius, circlesplit_radius);
    NAME_IN(jwildfire, circlesplit_cs_split, circlesplit_split);
    ALIAS(cs_radius, circlesplit_radius);
    ALIAS(cs_split, circlesplit_split);
    Real radius = PARAMETER(circlesplit_radius, 1);
    Real gap = PARAMETER(circlesplit_split, 0.5);
    Real r = norm_of(x, y);
    return scaled(r < radius - gap ? weight : weight * (1.0f + gap / nonzero(r)), point(x, y));
}

// Slides a disc sideways, and mirrors the crescent that leaves it into the gap behind.
// The weight is also the disc's radius. Fractorium wraps a long shift, and JWildfire limits it.
VARIATION(eclipse) {
    DEFAULT_IN(jwildfire, eclipse_shift, 0.1);
    Real shift = PARAMETER(eclipse_shift, 0);
    if (IN_DIALECT(jwildfire)) shift = clamp_of(shift, -2.0f, 2.0f);
    shift = cycled_between(shift, -2.0f, 2.0f);
    Real slid = x + shift * weight, in_disc = norm_of(slid, y) < weight ? slid : -x;
    return scaled(weight, point(norm_of(x, y) <= weight ? in_disc : x, y));
}

// Bends the unit disc into one or both halves of a yin and yang.
VARIATION(yin_yang) {
    ONLY_IN(jwildfire);
    Real head = clamp_of(PARAMETER(yin_yang_radius, 0.5), 0.0f, 1.0f);
    Real first_turn = PARAMETER(yin_yang_ang1, 0);
    Real second_turn = PARAMETER(yin_yang_ang2, 0);
    Mask has_both = PARAMETER(yin_yang_dual_t, 1) >= 0.5f;
    Mask keeps_outside = PARAMETER(yin_yang_outside, 0) >= 0.5f;
    Mask is_second = random_coin(random);
    is_second = is_second && has_both;
    Real gap = is_second ? 1.0f - head : head;
    Point p = rotated_by(point(x, y), PI * (is_second ? second_turn : first_turn));
    // One half of the disc shrinks to the head. Each chord of the other crosses the tail, from the
    // arc around the gap to the rim.
    Real chord = sqrt(1.0f - p.y * p.y), along = 2.0f * chord - 1.0f;
    Real arc = lerp_of(gap, ONE, 0.5f + 0.5f * p.x / chord);
    Point in_tail = point(arc * (along + 1.0f) - 1.0f, arc * sqrt(1.0f - along * along));
    p = either(p.y > 0.0f, in_tail, point(lerp_of(p.x, ONE, gap), (1.0f - gap) * p.y));
    return either(norm_squared(x, y) < 1.0f, scaled(negated_if(is_second, weight), p),
                  scaled(keeps_outside ? weight : ZERO, point(x, y)));
}

// Returns a distance from the origin whose contours are polygons, blended with stars and circles.
COSTLY_FUNCTION Real star_distance(Real x, Real y, Real sides, Real star, Real circle) {
    Point p = point(x, y), turn = cos_sin_turns(1.0f / sides);
    Point normal = cos_sin_turns(-0.25f * clamp_of(star, -1.0f, 1.0f));
    Real farthest = splat(-FAR_AWAY);
    for (float side = 0.0f; any_of(side < sides); side += 1.0f) {
        farthest = max_of(farthest, dot_of(normal, point(p.x, abs(p.y))));
        p = complex_mul(p, turn);
    }
    Point blend = cos_sin_turns(0.25f * clamp_of(circle, -1.0f, 1.0f));
    return dot_of(blend, point(farthest, norm_of(x, y)));
}

// Turns the inside of a polygon or star inside out, like a coin with that outline.
// With one or two sides, the distance can be negative, and there the factor is inverted.
VARIATION(loonie2) {
    DEFAULT_IN(jwildfire, loonie2_star, 0.15);
    DEFAULT_IN(jwildfire, loonie2_circle, 0.25);
    MAX_TURNS(50);
    Real sides = clamp_of(rounded(PARAMETER(loonie2_sides, 4)), 1.0f, 50.0f);
    Real star = PARAMETER(loonie2_star, 0);
    Real circle = PARAMETER(loonie2_circle, 0);
    PARAMETER(loonie2_power, 4); // Fractorium writes this, but by default does not use it.
    Real r = star_distance(x, y, sides, star, circle);
    Real behind = weight / sqrt(squared(weight / r) - 1.0f);
    return scaled(r < 0.0f && sides < 3.0f ? behind : loonie_factor(r * r, weight), point(x, y));
}

// Turns inside out a disc that touches the origin from the right.
VARIATION(loonie3) {
    Real diameter = norm_squared(x, y) / x;
    return scaled(x > 0.0f ? loonie_factor(squared(diameter), weight) : weight, point(x, y));
}

// Turns the inside of a sphere inside out, and gives flat points a height by their angle.
FULL_VARIATION(loonie_3D) {
    USES_Z;
    Real height = z == 0.0f ? atan2_from_x(x, y) : z;
    Real factor = loonie_factor(norm_squared(x, y) + squared(height), weight);
    return scaled(factor, point3(x, y, 0.5f * height));
}

// Turns the plane inside out into a polygon, like a crystal ball with corners.
// The programs share only the name: `power` is Fractorium's, and the others are JWildfire's.
VARIATION(scry2) {
    MAX_TURNS(50);
    Real power = nonzero(PARAMETER(scry2_power, 4));
    Real sides = clamp_of(rounded(PARAMETER(scry2_sides, 4)), 1.0f, 50.0f);
    Real star = PARAMETER(scry2_star, 0);
    Real circle = PARAMETER(scry2_circle, 0);
    if (IN_DIALECT(jwildfire)) {
        Real r = star_distance(x, y, sides, star, circle);
        Real divisor = r * (r * (sides < 3.0f ? abs(r) : r) + 1.0f / weight);
        return scaled(divisor == 0.0f ? ZERO : 1.0f / divisor, point(x, y));
    }
    Real angle = atan2_from_x(x, y), from = place_on_side(angle, power);
    Real to = evened_place(from, power), facing = cos_sin_turns(to / power).x;
    Real r = weight / (facing * (norm_squared(x, y) + 1.0f));
    return from_polar(r, angle + (to - from) * TAU / power);
}

// Turns space inside out into a ball, and gives flat points a height by their angle.
FULL_VARIATION(scry_3D) {
    USES_Z;
    Real r_squared = norm_squared(x, y) + z * z;
    Real factor = 1.0f / nonzero(sqrt(r_squared) * (r_squared + 1.0f / weight));
    return scaled(factor, point3(x, y, z == 0.0f ? atan2_from_x(x, y) : z));
}
