// Variations that make, scale, turn or remove depth.

// Returns a term that changes only z. A pre_ or post_ form has to pass x and y on.
FUNCTION Point3 depth_term(uint prefix, Real x, Real y, Real z) {
    return prefix == NO_PREFIX ? point3(ZERO, ZERO, z) : point3(x, y, z);
}

// Scales the point by the weight in all three axes.
LIFTING_VARIATION(linear3D) { return scaled(weight, point3(x, y, z)); }

// Lays the plane over half of a sphere.
LIFTING_VARIATION(hemisphere) {
    USES_Z;
    return scaled(weight / sqrt(norm_squared(x, y) + 1.0f), point3(x, y, ONE));
}

// Wraps the plane around a sphere and around its mirror image in z.
LIFTING_VARIATION(bubble_wf) {
    ONLY_IN(jwildfire);
    ALIAS(t_bubble, bubble_wf);
    USES_Z;
    Real shrink = 4.0f / (norm_squared(x, y) + 4.0f);
    Real height = randomly_negated(2.0f * shrink - 1.0f, random);
    return scaled(weight, point3(shrink * x, shrink * y, height));
}

// Wraps the plane around an upright cylinder that has depth.
LIFTING_VARIATION(cylinder_apo) {
    ONLY_IN(jwildfire);
    USES_Z;
    Point unit = cos_sin(x);
    return scaled(weight, point3(unit.y, y, unit.x));
}

// Presses the sum so far flat, by setting its z to 0.
// JWildfire's post_flatten removes only the weight's share of z, and its pre_flatten does nothing.
FULL_VARIATION(flatten) {
    Real height = ZERO;
    if (IN_DIALECT(jwildfire) && prefix == PRE_PREFIX) height = z;
    if (IN_DIALECT(jwildfire) && prefix == POST_PREFIX)
        height = z * max_of(1.0f - abs(weight), 0.0f);
    state.total.z = ZERO;
    return depth_term(prefix, x, y, height);
}

// Blurs z, and leaves x and y alone.
LIFTING_VARIATION(zblur) {
    USES_Z;
    ADDS_IN_CHAIN;
    return point3(ZERO, ZERO, weight * random_gaussian(random));
}

// Ignores the point and draws a soft ball that fades outwards.
LIFTING_VARIATION(blur3D) {
    USES_Z;
    ADDS_IN_CHAIN;
    bool is_wide = IN_DIALECT(jwildfire) && prefix == PRE_PREFIX;
    Real r = is_wide ? random_wide_gaussian(random) : random_gaussian(random);
    return scaled(weight * r, random_on_globe(random));
}

// Scales z by the weight, and leaves x and y alone.
// Its pre_ and post_ forms follow Apophysis and JWildfire. Fractorium's also set x and y to 0.
LIFTING_VARIATION(zscale) { return depth_term(prefix, x, y, weight * z); }

// Scales and shifts the z of the sum so far.
// JWildfire runs it among the main variations, though its name there starts with post_.
FULL_VARIATION(zscale_sum) {
    ONLY_IN(jwildfire);
    NAME_IN(jwildfire, post_zscale_wf, zscale_sum);
    USES_Z;
    Real shift = PARAMETER(zscale_sum_ztranslate, 0);
    Real height = weight * state.total.z + shift;
    state.total.z = ZERO;
    return depth_term(prefix, x, y, height);
}

// Moves the point along z by the weight.
LIFTING_VARIATION(ztranslate) {
    NAME_IN(jwildfire, post_ztranslate_wf, post_ztranslate);
    USES_Z;
    ADDS_IN_CHAIN;
    return point3(ZERO, ZERO, weight);
}

// Lifts the plane into a cone, by taking z from the radius.
LIFTING_VARIATION(zcone) {
    USES_Z;
    return depth_term(prefix, x, y, weight * norm_of(x, y));
}

// Draws the sum so far out into a prism whose height is the weight, with a cap on one end.
FULL_VARIATION(extrude) {
    USES_Z;
    Real cap_share = PARAMETER(extrude_root_face, 0.5);
    Mask is_on_cap = random_uniform(random) < cap_share;
    Real on_wall = weight * random_uniform(random);
    state.total.z = ZERO;
    return depth_term(prefix, x, y, is_on_cap ? max_of(weight, 0.0f) : on_wall);
}

// Tilts the plane along y, with a fold at the origin.
LIFTING_VARIATION(inflateZ_1) {
    ONLY_IN(jwildfire);
    USES_Z;
    return depth_term(prefix, x, y, weight * (y / nonzero(norm_of(x, y)) - 2.0f * y));
}

// Tilts the plane along its diagonal.
LIFTING_VARIATION(inflateZ_2) {
    ONLY_IN(jwildfire);
    USES_Z;
    return depth_term(prefix, x, y, weight * (0.25f - (2.0f / 3.0f) * (x + y)));
}

// Lifts the plane into waves that circle the origin and fade as they go round.
LIFTING_VARIATION(inflateZ_3) {
    ONLY_IN(jwildfire);
    USES_Z;
    Real angle = atan2_from_x(x, y);
    return depth_term(prefix, x, y, 0.2f * weight * (PI - angle) * cos_of(3.0f * angle + y - x));
}

// Lifts the plane into two spiral ramps that wind in opposite directions.
LIFTING_VARIATION(inflateZ_4) {
    ONLY_IN(jwildfire);
    USES_Z;
    Real height = 0.25f * weight * (0.5f * PI - atan2_from_x(x, y));
    return depth_term(prefix, x, y, randomly_negated(height, random));
}

// Lifts the plane into one gentle wave around the origin.
LIFTING_VARIATION(inflateZ_5) {
    ONLY_IN(jwildfire);
    USES_Z;
    return depth_term(prefix, x, y, 0.5f * weight * y / nonzero(norm_of(x, y)));
}

// Lifts the plane into diagonal ridges, which flatten towards the x axis.
LIFTING_VARIATION(inflateZ_6) {
    ONLY_IN(jwildfire);
    USES_Z;
    Real angle = atan2_from_x(x, y), ridge = 0.5f * angle * sin_of(angle) * sin_of(y - x);
    return depth_term(prefix, x, y, weight * (1.5f - acos_of(ridge)));
}

// Sends damped ripples out from a centre, across one of three planes or through all of space.
// Axes 0, 1 and 2 are the planes xy, yz and zx. With 3, points move along their rays.
FULL_VARIATION(wave3D_wf) {
    ONLY_IN(jwildfire);
    ALIAS(t_pre_wave3D, pre_wave3D_wf);
    USES_Z;
    Real axis = clamp_of(rounded(PARAMETER(wave3D_wf_axis, 2)), 0.0f, 3.0f);
    Real wavelength = PARAMETER(wave3D_wf_wavelen, 0.5);
    Real phase = PARAMETER(wave3D_wf_phase, 0);
    Real damping = PARAMETER(wave3D_wf_damping, 0.01);
    Point3 center;
    center.x = PARAMETER(wave3D_wf_centre_x, 0);
    center.y = PARAMETER(wave3D_wf_centre_y, 0);
    center.z = PARAMETER(wave3D_wf_centre_z, 0);
    Point3 p = point3(x, y, z), arm = difference_of(p, center);
    Point3 normal =
        point3(axis == 1.0f ? ONE : ZERO, axis == 2.0f ? ONE : ZERO, axis == 0.0f ? ONE : ZERO);
    arm = difference_of(arm, scaled(dot_of(arm, normal), normal));
    Real r = length_of(arm), cycles = r / wavelength;
    Real swing = weight * exp_of(-damping * cycles) * sin_of(TAU * cycles + phase);
    return sum_of(p, scaled(swing, either(axis == 3.0f, scaled(1.0f / nonzero(r), arm), normal)));
}

// Turns the point about the x axis, by a quarter turn for each unit of weight.
// Like the next two, it replaces the sum so far along its axis.
FULL_VARIATION(rotate_x) {
    USES_Z;
    Point zy = rotated_by_turns(point(z, y), 0.25f * weight);
    state.total.x = ZERO;
    return point3(x, zy.y, zy.x);
}

// Turns the point about the y axis, by a quarter turn for each unit of weight.
FULL_VARIATION(rotate_y) {
    USES_Z;
    Point xz = rotated_by_turns(point(x, z), 0.25f * weight);
    state.total.y = ZERO;
    return point3(xz.x, y, xz.y);
}

// Turns the point about the z axis, by a quarter turn for each unit of weight.
FULL_VARIATION(rotate_z) {
    state.total.z = ZERO;
    return lifted(rotated_by_turns(point(x, y), -0.25f * weight), z);
}

// Scales, shears, turns and moves the point in space, in that order.
FULL_VARIATION(affine3D) {
    ONLY_IN(jwildfire);
    USES_Z;
    Point3 shift, p, degrees;
    shift.x = PARAMETER(affine3D_translateX, 0);
    shift.y = PARAMETER(affine3D_translateY, 0);
    shift.z = PARAMETER(affine3D_translateZ, 0);
    p.x = x * PARAMETER(affine3D_scaleX, 1);
    p.y = y * PARAMETER(affine3D_scaleY, 1);
    p.z = z * PARAMETER(affine3D_scaleZ, 1);
    degrees.x = PARAMETER(affine3D_rotateX, 0);
    degrees.y = PARAMETER(affine3D_rotateY, 0);
    degrees.z = PARAMETER(affine3D_rotateZ, 0);
    Point3 sheared = p, turns = scaled(splat(1.0f / 360.0f), degrees);
    sheared.x += p.y * PARAMETER(affine3D_shearXY, 0);
    sheared.x += p.z * PARAMETER(affine3D_shearXZ, 0);
    sheared.y += p.x * PARAMETER(affine3D_shearYX, 0);
    sheared.y += p.z * PARAMETER(affine3D_shearYZ, 0);
    sheared.z += p.x * PARAMETER(affine3D_shearZX, 0);
    sheared.z += p.y * PARAMETER(affine3D_shearZY, 0);
    Point yz = rotated_by_turns(point(sheared.y, sheared.z), turns.x);
    Point zx = rotated_by_turns(point(yz.y, sheared.x), turns.y);
    Point xy = rotated_by_turns(point(zx.y, yz.x), turns.z);
    return scaled(weight, sum_of(lifted(xy, zx.x), shift));
}
