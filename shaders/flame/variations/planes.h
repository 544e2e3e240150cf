// Variations that move the plane in simple ways, mirror it, or repeat it symmetrically.

// Swaps x and y, which mirrors the plane across its diagonal.
VARIATION(bi_linear) {
    ONLY_IN(jwildfire);
    return scaled(weight, point(y, x));
}

// Turns the plane about the origin, by an angle in degrees.
VARIATION(rotate) {
    ONLY_IN(fractorium);
    Real degrees = PARAMETER(rotate_angle, 0);
    return scaled(weight, rotated_by_turns(point(x, y), degrees * (1.0f / 360.0f)));
}

// Turns the plane about the origin, by a quarter turn for each unit of weight.
// Its pre_ and post_ forms equal those of rotate_z, and are faster in a flat flame.
VARIATION(spin_z) {
    ONLY_IN(jwildfire);
    return rotated_by_turns(point(x, y), -0.25f * weight);
}

// Moves the plane by an offset, which is turned by an angle in degrees.
VARIATION(shift) {
    NAME_IN(jwildfire, shift_shift_x, shift_x);
    NAME_IN(jwildfire, shift_shift_y, shift_y);
    DEFAULT_IN(jwildfire, shift_x, 0.1);
    DEFAULT_IN(jwildfire, shift_y, 0.06);
    DEFAULT_IN(jwildfire, shift_angle, 12.25);
    Real right = PARAMETER(shift_x, 0);
    Real up = PARAMETER(shift_y, 0);
    Real degrees = PARAMETER(shift_angle, 0);
    Point offset = rotated_by_turns(point(right, up), degrees * (1.0f / 360.0f));
    return scaled(weight, point(x + offset.x, y - offset.y));
}

// Shows the plane in any perspective, by a map that keeps lines straight.
VARIATION(projective) {
    ALIAS(pr_A, projective_A);
    ALIAS(pr_B, projective_B);
    ALIAS(pr_C, projective_C);
    ALIAS(pr_A1, projective_A1);
    ALIAS(pr_B1, projective_B1);
    ALIAS(pr_C1, projective_C1);
    ALIAS(pr_A2, projective_A2);
    ALIAS(pr_B2, projective_B2);
    ALIAS(pr_C2, projective_C2);
    DEFAULT_IN(jwildfire, projective_B, -0.4);
    DEFAULT_IN(jwildfire, projective_B1, 0.1);
    DEFAULT_IN(jwildfire, projective_B2, 1.2);
    Point3 divisor, across, down, p = point3(x, y, ONE);
    divisor.x = PARAMETER(projective_A, 0);
    divisor.y = PARAMETER(projective_B, 0);
    divisor.z = PARAMETER(projective_C, 1);
    across.x = PARAMETER(projective_A1, 1);
    across.y = PARAMETER(projective_B1, 0);
    across.z = PARAMETER(projective_C1, 0);
    down.x = PARAMETER(projective_A2, 0);
    down.y = PARAMETER(projective_B2, 1);
    down.z = PARAMETER(projective_C2, 0);
    return scaled(weight / nonzero(dot_of(divisor, p)), point(dot_of(across, p), dot_of(down, p)));
}

// Takes the complex logarithm in any base, which unrolls circles into a horizontal band.
VARIATION(log_apo) {
    ONLY_IN(jwildfire);
    Real base = PARAMETER(log_apo_base, 2.71828182845905);
    Point unrolled = complex_log(point(x, y));
    return scaled(weight, point(unrolled.x / log_of(base), unrolled.y));
}

// Keeps the point, and blurs it with a soft, round spot whose size is the weight.
VARIATION(gaussian) {
    ONLY_IN(fractorium);
    return sum_of(point(x, y), scaled(weight, random_gaussian_2d(random)));
}

// Mirrors the lower half of the plane from left to right.
VARIATION(flipx) {
    ONLY_IN(fractorium);
    return scaled(weight, point(negated_if(y > 0.0f, x), y));
}

// Turns the right half of the plane upside down.
VARIATION(flipy) { return scaled(weight, point(x, negated_if(x > 0.0f, y))); }

// Turns a central disc upside down, whose radius is the weight.
VARIATION(flipcircle) {
    return scaled(weight, point(x, negated_if(norm_squared(x, y) <= weight * weight, y)));
}

// Mirrors half of the points in x.
// Like the next two, it ignores its weight and replaces the sum so far.
FULL_VARIATION(mirror_x) {
    ONLY_IN(fractorium);
    state.total = point3(ZERO, ZERO, ZERO);
    return point3(randomly_negated(x, random), y, z);
}

// Mirrors half of the points in y.
FULL_VARIATION(mirror_y) {
    ONLY_IN(fractorium);
    state.total = point3(ZERO, ZERO, ZERO);
    return point3(x, randomly_negated(y, random), z);
}

// Mirrors half of the points in z.
FULL_VARIATION(mirror_z) {
    ONLY_IN(fractorium);
    state.total = point3(ZERO, ZERO, ZERO);
    return point3(x, y, randomly_negated(z, random));
}

// Mirrors half of the points in each chosen axis, and can move, scale and recolour the images.
// It ignores its weight.
FULL_VARIATION(mirror_wf) {
    ONLY_IN(jwildfire);
    ALIAS(t_post_mirror, post_mirror_wf);
    USES_Z;
    SETS_COLOR;
    Point3 chosen, shift, tint, p = point3(x, y, z);
    chosen.x = PARAMETER(mirror_wf_xaxis, 1);
    chosen.y = PARAMETER(mirror_wf_yaxis, 0);
    chosen.z = PARAMETER(mirror_wf_zaxis, 0);
    shift.x = PARAMETER(mirror_wf_xshift, 0);
    shift.y = PARAMETER(mirror_wf_yshift, 0);
    shift.z = PARAMETER(mirror_wf_zshift, 0);
    Real scale_x = PARAMETER(mirror_wf_xscale, 1);
    Real scale_y = PARAMETER(mirror_wf_yscale, 1);
    tint.x = PARAMETER(mirror_wf_xcolorshift, 0);
    tint.y = PARAMETER(mirror_wf_ycolorshift, 0);
    tint.z = PARAMETER(mirror_wf_zcolorshift, 0);
    Mask flips = random_coin(random) && chosen.x >= 0.5f;
    p = either(flips, point3(-scale_x * (p.x + shift.x), scale_y * p.y, z), p);
    state.color = flips ? shifted_color(state.color, tint.x) : state.color;
    flips = random_coin(random) && chosen.y >= 0.5f;
    p = either(flips, point3(scale_x * p.x, -scale_y * (p.y + shift.y), z), p);
    state.color = flips ? shifted_color(state.color, tint.y) : state.color;
    flips = random_coin(random) && chosen.z >= 0.5f;
    state.color = flips ? shifted_color(state.color, tint.z) : state.color;
    return point3(p.x, p.y, flips ? -(z + shift.z) : z);
}

// Makes two mirror images that stand the weight apart, and turns them in opposite directions.
// Axes 0, 1 and 2 are x, y and z. As in JWildfire, images in z that turn end up around centre_y.
FULL_VARIATION(axis_symmetry_wf) {
    ONLY_IN(jwildfire);
    USES_Z;
    SETS_COLOR;
    Real axis = rounded(PARAMETER(axis_symmetry_wf_axis, 0));
    Point3 center, tint, image_tint;
    center.x = PARAMETER(axis_symmetry_wf_centre_x, 0.25);
    center.y = PARAMETER(axis_symmetry_wf_centre_y, 0.5);
    center.z = PARAMETER(axis_symmetry_wf_centre_z, 0.5);
    Real degrees = PARAMETER(axis_symmetry_wf_rotation, 30);
    tint.x = PARAMETER(axis_symmetry_wf_x1colorshift, 0);
    tint.y = PARAMETER(axis_symmetry_wf_y1colorshift, 0);
    tint.z = PARAMETER(axis_symmetry_wf_z1colorshift, 0);
    image_tint.x = PARAMETER(axis_symmetry_wf_x2colorshift, 0);
    image_tint.y = PARAMETER(axis_symmetry_wf_y2colorshift, 0);
    image_tint.z = PARAMETER(axis_symmetry_wf_z2colorshift, 0);
    Mask in_x = axis <= 0.0f, in_z = axis >= 2.0f, is_image = random_coin(random);
    Mask is_turned = degrees != 0.0f;
    Point arm = point(x - center.x, in_z ? z - center.z : y - center.y);
    Real apart = negated_if(is_image, (in_x ? arm.x : arm.y) + 0.5f * weight);
    arm = either(in_x, point(apart, arm.y), point(arm.x, apart));
    arm = rotated_by_turns(arm, negated_if(!is_image, degrees * (1.0f / 360.0f)));
    Point to = sum_of(arm, point(center.x, in_z && !is_turned ? center.z : center.y));
    image_tint.y = is_turned ? image_tint.y : ZERO;
    tint = either(is_image, image_tint, tint);
    state.color = shifted_color(state.color, in_x ? tint.x : in_z ? tint.z : tint.y);
    return either(in_z, point3(to.x, y, to.y), lifted(to, z));
}

// Scales a point about a centre, and turns it backwards about that centre.
FUNCTION Point copy_around(Point center, Point p, Real size, Real turns) {
    return sum_of(center, scaled(size, rotated_by_turns(difference_of(p, center), -turns)));
}

// Makes evenly spaced copies of the plane around a centre.
VARIATION(point_symmetry) {
    ONLY_IN(fractorium);
    Point center;
    center.x = PARAMETER(point_symmetry_centre_x, 0.15);
    center.y = PARAMETER(point_symmetry_centre_y, 0.5);
    Real order = PARAMETER(point_symmetry_order, 3);
    return copy_around(center, point(x, y), weight, random_below(order, random) / nonzero(order));
}

// Makes evenly spaced copies of the plane around a centre, and can shift the colour of each.
FULL_VARIATION(point_symmetry_wf) {
    ONLY_IN(jwildfire);
    SETS_COLOR;
    Point center;
    center.x = PARAMETER(point_symmetry_wf_centre_x, 0.25);
    center.y = PARAMETER(point_symmetry_wf_centre_y, 0.5);
    Real order = max_of(rounded(PARAMETER(point_symmetry_wf_order, 3)), 1.0f);
    Real tint = PARAMETER(point_symmetry_wf_colorshift, 0);
    Real copy = random_below(order, random);
    state.color = shifted_color(state.color, copy * tint);
    return lifted(copy_around(center, point(x, y), weight, copy / order), carried_z);
}
