// Crops, which keep the points inside a shape, and move, drop or hide the others.

FUNCTION Mask is_beyond_ends(Real value, Real end, Real other_end) {
    return value < min_of(end, other_end) || value > max_of(end, other_end);
}

// Brings a value back between two ends. It lands up to `scatter` of the way to their middle.
FUNCTION Real crop_axis(Real value, Real end, Real other_end, Real scatter, INOUT(Random) random) {
    Real nearest = clamp_of(value, min_of(end, other_end), max_of(end, other_end));
    Real inside = lerp_of(nearest, 0.5f * (end + other_end), scatter * random_uniform(random));
    return is_beyond_ends(value, end, other_end) ? inside : value;
}

// Crops to a rectangle, and moves the points outside it to its edge or to the origin.
// JWildfire hides those at the origin, and drops what earlier variations have added.
FULL_VARIATION(crop) {
    CARRIES_Z(fractorium);
    Real left = PARAMETER(crop_left, -1);
    Real top = PARAMETER(crop_top, -1);
    Real right = PARAMETER(crop_right, 1);
    Real bottom = PARAMETER(crop_bottom, 1);
    Real scatter = PARAMETER(crop_scatter_area, 0);
    Mask drops = PARAMETER(crop_zero, 0) >= 0.5f;
    Mask dropped = drops && (is_beyond_ends(x, left, right) || is_beyond_ends(y, top, bottom));
    if (IN_DIALECT(jwildfire)) {
        scatter = clamp_of(scatter, -1.0f, 1.0f);
        clear_plane_sum(state);
        state.hidden = dropped;
        if (prefix == NO_PREFIX) carried_z = dropped ? ZERO : carried_z;
    }
    x = crop_axis(x, left, right, scatter, random);
    y = crop_axis(y, top, bottom, scatter, random);
    return lifted(either(dropped, point(ZERO, ZERO), scaled(weight, point(x, y))), carried_z);
}

// Crops to a box, and moves the points outside it to its faces or hides them.
// It drops what earlier variations have added.
FULL_VARIATION(crop3D) {
    ONLY_IN(jwildfire);
    USES_Z;
    Real left = PARAMETER(crop3D_left, -1);
    Real right = PARAMETER(crop3D_right, 1);
    Real top = PARAMETER(crop3D_top, -1);
    Real bottom = PARAMETER(crop3D_bottom, 1);
    Real lowest = PARAMETER(crop3D_floor, -1);
    Real highest = PARAMETER(crop3D_ceiling, 1);
    Real scatter = clamp_of(PARAMETER(crop3D_scatter_area, 0), -1.0f, 1.0f);
    Mask hides = PARAMETER(crop3D_zero, 0) >= 0.5f;
    state.hidden = hides && (is_beyond_ends(x, left, right) || is_beyond_ends(y, top, bottom) ||
                             is_beyond_ends(z, lowest, highest));
    state.total = point3(ZERO, ZERO, ZERO);
    x = crop_axis(x, left, right, scatter, random);
    y = crop_axis(y, top, bottom, scatter, random);
    z = crop_axis(z, lowest, highest, scatter, random);
    return scaled(state.hidden ? ZERO : weight, point3(x, y, z));
}

// Returns a radius in the band of scattered points around a circle or sphere.
FUNCTION Real scattered_rim(Real radius, Real scatter, INOUT(Random) random) {
    return radius + 0.5f * clamp_of(scatter, -1.0f, 1.0f) * random_uniform(random);
}

// Crops to a circle, and moves the points outside it to its rim or to the origin.
// JWildfire hides those at the origin, and later variations see the circle's centre as theirs.
FULL_VARIATION(circlecrop) {
    CARRIES_Z(fractorium);
    Point centre;
    Real radius = PARAMETER(circlecrop_radius, 1);
    centre.x = PARAMETER(circlecrop_x, 0);
    centre.y = PARAMETER(circlecrop_y, 0);
    Real scatter = PARAMETER(circlecrop_scatter_area, 0);
    Real drops = PARAMETER(circlecrop_zero, 1);
    Point p = difference_of(point(x, y), centre);
    Real r = length_of(p), rim = scattered_rim(radius, scatter, random);
    Mask dropped = r > radius && drops >= 1.0f;
    if (IN_DIALECT(jwildfire)) {
        dropped = r > radius && rounded(drops) == 1.0f;
        state.hidden = dropped;
        if (prefix == NO_PREFIX) state.source = lifted(p, z);
    }
    clear_plane_sum_if(dropped, state);
    p = sum_of(centre, scaled(r > radius ? weight * rim / nonzero(r) : weight, p));
    return lifted(either(dropped, point(ZERO, ZERO), p), prefix == NO_PREFIX ? carried_z : z);
}

// Crops to a sphere, and moves the points outside it to its surface or hides them.
// Later variations see the sphere's centre as theirs.
FULL_VARIATION(spherecrop) {
    ONLY_IN(jwildfire);
    USES_Z;
    Point3 centre, origin = point3(ZERO, ZERO, ZERO);
    Real radius = PARAMETER(spherecrop_radius, 1);
    centre.x = PARAMETER(spherecrop_x, 0);
    centre.y = PARAMETER(spherecrop_y, 0);
    centre.z = PARAMETER(spherecrop_z, 0);
    Real scatter = PARAMETER(spherecrop_scatter_area, 0);
    Mask hides = rounded(PARAMETER(spherecrop_zero, 1)) == 1.0f;
    Point3 p = difference_of(point3(x, y, z), centre);
    Real r = length_of(p), rim = scattered_rim(radius, scatter, random);
    if (prefix == NO_PREFIX) state.source = p;
    state.hidden = hides && r > radius;
    state.total = either(state.hidden, origin, state.total);
    p = sum_of(centre, scaled(r > radius ? weight * rim / nonzero(r) : weight, p));
    return either(state.hidden, origin, p);
}

// Crops to a ring, and moves the other points to its outer rim or to the origin.
// On their way to the rim, x and y are swapped.
VARIATION(circlecrop2) {
    ONLY_IN(fractorium);
    Real inner = PARAMETER(circlecrop2_inner, 0.5);
    Real outer = PARAMETER(circlecrop2_outer, 1);
    Mask drops = PARAMETER(circlecrop2_zero, 1) > 0.0f;
    Real r = norm_of(x, y), rim = drops ? ZERO : max_of(inner, outer);
    Point on_rim = scaled(rim, either(r > 0.0f, point(y / r, x / r), point(ZERO, ONE)));
    return scaled(weight, either(is_beyond_ends(r, inner, outer), on_rim, point(x, y)));
}

// Returns the angle from the middle of a regular polygon's nearest side, as a share of a side's
// angle, from -1/2 to 1/2. One side faces -x.
FUNCTION Real place_on_side(Real angle, Real sides) {
    return fraction_of((angle + PI) * sides / TAU + 0.5f) - 0.5f;
}

// Crops to a regular polygon, or cuts one out if the power is negative.
// Fractorium's CPU computes the radius for it only if another variation of the xform needs it.
VARIATION(cropn) {
    ONLY_IN(fractorium);
    Real power = PARAMETER(cropn_power, 5);
    Real radius = PARAMETER(cropn_radius, 1);
    Real scatter = PARAMETER(cropn_scatterdist, 0);
    Mask drops = PARAMETER(cropn_zero, 0) == 1.0f;
    Real sides = max_of(abs(power), 2.0f), angle = atan2_from_x(x, y);
    Real facing = cos_sin_turns(place_on_side(angle, sides) / sides).x;
    Real edge = facing > 0.0f ? radius / facing : ONE;
    Real landing = edge + 0.5f * scatter * random_uniform(random);
    Mask cropped = (norm_of(x, y) > edge) == (power > 0.0f);
    return scaled(weight, either(cropped, from_polar(drops ? ZERO : landing, angle), point(x, y)));
}

// Returns the radius of a polygon at a place_on_side, where its sides are at a distance of 1.
// `rounding` blunts the corners, more narrowly as `focus` grows. `distortion` is a last exponent.
COSTLY_FUNCTION Real rounded_polygon_radius(Real place, Real sides, Real rounding, Real focus,
                                            Real distortion) {
    Real radius = 1.0f / cos_sin_turns(place / sides).x;
    if (any_of(rounding != 0.0f)) {
        Real at_corner = 2.0f * rounding / (sides * cos_sin_turns(0.5f / sides).y);
        radius = lerp_of(radius, ONE, at_corner * pow_of(2.0f * abs(place), focus));
    }
    return any_of(distortion != 1.0f) ? pow_of(abs(radius), distortion) : abs(radius);
}

// Crops to a polygon with rounded or curved sides, or to a wedge if the power is under 2.
// A negative power or radius cuts the shape out instead. `cropmode` tells where cropped points go:
// 0 to the origin, 1 to the edge, 2 to the last point that was kept, and -1 around by `rotation`.
// `static` tells what is cropped: at 2 the sum of the variations, and below that their input. The
// result replaces the sum, except that kept points are added to it at -1 and 0, and cropped ones at
// 0 and 1. At 3, the input replaces those sums that lie inside.
FULL_VARIATION(smartcrop) {
    ALIAS(scrop, smartcrop);
    DEFAULT_IN(jwildfire, smartcrop_static, 2);
    SETS_COLOR;
    REMEMBERS_IF(smartcrop_cropmode, 2);
    Real power = PARAMETER(smartcrop_power, 4);
    Real radius = PARAMETER(smartcrop_radius, 1);
    Real rounding = PARAMETER(smartcrop_roundstr, 0);
    Real focus = PARAMETER(smartcrop_roundwidth, 1);
    Real distortion = PARAMETER(smartcrop_distortion, 1);
    Real softness = PARAMETER(smartcrop_edge, 0);
    Real scatter = PARAMETER(smartcrop_scatter, 0);
    Real offset = PARAMETER(smartcrop_offset, 0);
    Real rotation = PARAMETER(smartcrop_rotation, 0);
    Real mode = clamp_of(PARAMETER(smartcrop_cropmode, 1), -1.0f, 2.0f);
    Real stage = clamp_of(PARAMETER(smartcrop_static, 1), -1.0f, 3.0f);
    bool is_jwildfire = IN_DIALECT(jwildfire);
    if (is_jwildfire) mode = max_of(rounded(mode), 0.0f), stage = min_of(rounded(stage), 2.0f);

    Point3 origin = point3(ZERO, ZERO, ZERO), seen = point3(x, y, z);
    Point3 sum = prefix == NO_PREFIX ? origin : seen, p = either(stage > 1.0f, seen, state.source);
    Real sides = abs(power), r = length_of(xy_of(p)), angle = atan2_from_x(p.x, p.y);
    Real jitter = softness * (random_uniform(random) - 0.5f);
    Real margin = offset + scatter * random_uniform(random);
    bool is_wedge = any_of(sides < 2.0f);
    Mask outside;
    if (is_wedge) {
        outside = 2.0f * fraction_of(angle / TAU + jitter) > sides;
        angle = PI * (random_coin(random) ? sides + margin + jitter : -margin - jitter);
    } else {
        Real place = place_on_side(angle, sides);
        Real reach = rounded_polygon_radius(place, sides, rounding, focus, distortion);
        Real edge = reach * (abs(radius) + jitter);
        outside = r > edge;
        // JWildfire's mode 0 still scatters the points, around the origin.
        r = mode == -1.0f ? r : (mode == 0.0f ? ZERO : edge) + reach * margin;
        angle += TAU * rotation / sides;
    }
    Mask cropped = outside == ((power > 0.0f) == (radius > 0.0f));
    Point3 kept = scaled(weight, either(stage == 3.0f, state.source, p));
    Point3 moved = scaled(weight, lifted(from_polar(r, angle), p.z));
    // Where it would be added, Fractorium's mode 0 gives the last term instead of the whole sum.
    if (!is_wedge && !is_jwildfire) moved = either(mode == 0.0f, origin, moved);

    // JWildfire's wedge leaves the sum alone where it keeps a point, and remembers nothing.
    bool ignores_kept = is_wedge && is_jwildfire;
    if (any_of(mode == 2.0f)) {
        // Until a point has been kept, cropped ones are lost. With as many walkers as we have,
        // they would make a bright dot at the origin.
        moved = state.remembered;
        Mask is_blank = dot_of(moved, moved) == 0.0f && state.remembered_color == 0.0f;
        if (!ignores_kept) {
            moved.x = is_blank ? not_a_number() : moved.x;
            state.remembered = either(cropped, state.remembered, kept);
            state.remembered_color = cropped ? state.remembered_color : state.color;
        }
        state.color = cropped ? state.remembered_color : state.color;
    }
    kept = ignores_kept ? sum : either(stage > 0.0f, kept, sum_of(sum, kept));
    moved = either(stage > 1.0f || stage == -1.0f, moved, sum_of(sum, moved));
    return either(cropped, moved, kept);
}

// Crops to a hexagon, and sends the points outside it to a place that is usually far away.
FULL_VARIATION(hexcrop) {
    ONLY_IN(fractorium);
    CARRIES_Z(fractorium);
    Real scale_x = PARAMETER(hexcrop_scale_x, 1);
    Real scale_y = PARAMETER(hexcrop_scale_y, 1);
    x += PARAMETER(hexcrop_center_x, 0);
    y += PARAMETER(hexcrop_center_y, 0);
    Real dump = PARAMETER(hexcrop_dropoff, 1e10);
    // The corners are at x = sqrt(2) on the axis, and at x = 1/2 at 3/4 of that height.
    Real corner = splat(1.41421356f), height = abs(y / scale_y) / (0.75f * corner);
    Mask inside = height < 1.0f && abs(x / scale_x) < lerp_of(corner, splat(0.5f), height);
    clear_plane_sum_if(!inside, state);
    return lifted(either(inside, scaled(weight, point(x, y)), point(dump, dump)), carried_z);
}

// Cuts out a ring of discs, which leaves a hyperbolic polygon in the middle.
// By `zero`, their points go to the disc's rim, to the origin or to the disc's centre.
LIFTING_VARIATION(hypercrop) {
    Real count = nonzero(PARAMETER(hypercrop_n, 4));
    Real size = PARAMETER(hypercrop_rad, 1);
    Real mode = PARAMETER(hypercrop_zero, 0);
    if (IN_DIALECT(jwildfire)) count = rounded(count);
    Point half_sector = cos_sin_turns(0.5f / count);
    Real sector = floor(atan2_from_x(x, y) * count / TAU);
    Point centre = scaled(1.0f / nonzero(half_sector.x), cos_sin_turns((sector + 0.5f) / count));
    Point away = difference_of(point(x, y), centre);
    Real radius = size * half_sector.y / nonzero(half_sector.x), r = length_of(away);
    Point on_rim = sum_of(centre, scaled(radius / nonzero(r), away));
    Point moved = either(mode > 1.5f, centre, either(mode > 0.5f, point(ZERO, ZERO), on_rim));
    return scaled(weight, either(r < radius, lifted(moved, ZERO), point3(x, y, z)));
}

// Returns a random place in half a side of a mitred picture frame: x along the side from its
// corner, and y into the frame. A greater `bias` crowds the places at the outer edge.
FUNCTION Point random_in_mitre(Real span, Real width, Real bias, INOUT(Random) random) {
    Point place = point(-ONE, ZERO);
    for (uint attempt = 0u; attempt < 16u && any_of(place.x < place.y); ++attempt) {
        Real along = span * random_uniform(random);
        Real depth = width * pow_of(random_uniform(random), bias);
        place = either(place.x < place.y, point(along, depth), place);
    }
    return place;
}

// Crops to a rectangle, and spreads the points outside it over a blurred frame.
// The weight has no effect. In Fractorium, the points inside add nothing, later variations see the
// moved point, and the frame lacks its top and the left half of its bottom.
FULL_VARIATION(crob) {
    DEFAULT_IN(jwildfire, crob_ratioBlur, 0.05);
    MAX_TURNS(16);
    Real top = PARAMETER(crob_top, -1);
    Real bottom = PARAMETER(crob_bottom, 1);
    Real left = PARAMETER(crob_left, -1);
    Real right = PARAMETER(crob_right, 1);
    Mask blurs = rounded(PARAMETER(crob_blur, 1)) != 0.0f;
    Real share = min_of(PARAMETER(crob_ratioBlur, 0.5), 1.0f);
    Real bias = max_of(PARAMETER(crob_directBlur, 2), 0.0f);
    bool is_jwildfire = IN_DIALECT(jwildfire);
    if (!is_jwildfire) share = max_of(share, 0.0f);
    Point centre = point(left == right ? ZERO : 0.5f * (left + right),
                         top == bottom ? ZERO : 0.5f * (top + bottom));
    Point reach = point(left == right ? ONE : 0.5f * abs(right - left),
                        top == bottom ? ONE : 0.5f * abs(bottom - top));
    Point span = reach, last = sum_of(centre, reach);
    // Fractorium measures the sides as if the last corner's coordinates were positive.
    if (!is_jwildfire) span = sum_of(span, point(max_of(-last.x, 0.0f), max_of(-last.y, 0.0f)));
    Real width = blurs ? share * min_of(span.x, span.y) : ZERO;
    Mask outside = abs(x - centre.x) > reach.x - width || abs(y - centre.y) > reach.y - width;

    Mask upright = (span.x + span.y) * random_uniform(random) < span.y;
    Point inset = random_in_mitre(upright ? span.y : span.x, width, bias, random);
    Point p = difference_of(reach, either(upright, swap_xy(inset), inset));
    Point mirrored = p;
    mirrored.x = randomly_negated(p.x, random);
    mirrored.y = randomly_negated(p.y, random);
    p = is_jwildfire ? mirrored : either(upright, mirrored, p);
    p = either(outside, either(blurs, sum_of(centre, p), point(ZERO, ZERO)), point(x, y));
    if (is_jwildfire) return lifted(p, carried_z);
    if (prefix == NO_PREFIX) state.source = lifted(p, z);
    return lifted(either(outside, p, point(ZERO, ZERO)), carried_z);
}

// Keeps the points on one side of a conic section, and adds nothing for the others.
// Only the sign of the weight affects x and y.
LIFTING_VARIATION(chunk) {
    ONLY_IN(jwildfire);
    Real level = PARAMETER(chunk_a, 1) * x * x;
    level += PARAMETER(chunk_b, 0) * x * y;
    level += PARAMETER(chunk_c, 1) * y * y;
    level += PARAMETER(chunk_d, 0) * x;
    level += PARAMETER(chunk_e, 0) * y;
    level += PARAMETER(chunk_f, -1);
    Mask keeps_outside = PARAMETER(chunk_mode, 0) >= 0.5f;
    Mask kept = (weight * level > 0.0f) == keeps_outside;
    return either(kept, point3(x, y, carried_z), point3(ZERO, ZERO, ZERO));
}

// Shrinks the plane, and doubles the size of what lies in a central disc or in four triangles.
// `polarweight` bends the disc. Elsewhere it drops what earlier variations have added.
FULL_VARIATION(octapol) {
    ALIAS(octapol_r, octapol_radius);
    Real bend = PARAMETER(octapol_polarweight, 0);
    Real size = abs(PARAMETER(octapol_radius, 1));
    Real corner = 0.5f * abs(PARAMETER(octapol_s, 0.5));
    Real leg = abs(PARAMETER(octapol_t, 0.5));
    Point p = scaled(splat(0.15f), point(x, y));
    Real r = length_of(p), radius = 1.41421356f * corner * size;
    Real share = 2.0f * bend * log_of(r / radius);
    Point bent = point(lerp_of(p.x, atan2_from_x(p.x, p.y), share), lerp_of(p.y, r, share));
    Real across = (abs(p.x) - corner) / (leg - corner), up = (abs(p.y) - corner) / leg;
    Mask in_disc = r < radius, in_triangle = across > 0.0f && up > 0.0f && across + up < 1.0f;
    clear_plane_sum_if(!in_disc && !in_triangle, state);
    Point extra = either(in_disc, bent, either(in_triangle, p, point(ZERO, ZERO)));
    return scaled(weight, lifted(sum_of(p, extra), z));
}
