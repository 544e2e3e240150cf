// What is done to a flame's points after its final xforms. The host adds each stage as one more.

// Turns the point about a centre by a random multiple of 1/order of a turn.
// As in JWildfire, the unturned copy counts twice.
VARIATION(point_copies) {
    INTERNAL;
    CARRIES_Z(fractorium);
    CARRIES_Z(jwildfire);
    Real order = PARAMETER(point_copies_order, 1);
    Real center_x = PARAMETER(point_copies_x, 0);
    Real center_y = PARAMETER(point_copies_y, 0);
    Point turn = cos_sin_turns(random_below(order + 1.0f, random) / order);
    return sum_of(point(center_x, center_y), complex_mul(point(x - center_x, y - center_y), turn));
}

// Moves the point off a mirror line and turns it, and half of the time takes its mirror image.
VARIATION(mirror_copies) {
    INTERNAL;
    CARRIES_Z(fractorium);
    CARRIES_Z(jwildfire);
    Real flips_y = PARAMETER(mirror_copies_flips_y, 0);
    Real center_x = PARAMETER(mirror_copies_x, 0);
    Real center_y = PARAMETER(mirror_copies_y, 0);
    Real gap = PARAMETER(mirror_copies_gap, 0);
    Real angle = PARAMETER(mirror_copies_angle, 0);
    Point p = point(x - center_x + (1.0f - flips_y) * gap, y - center_y + flips_y * gap);
    p = complex_mul(p, cos_sin(-angle));
    Mask is_image = random_uniform(random) < 0.5f;
    return point(center_x + negated_if(is_image && flips_y == 0.0f, p.x),
                 center_y + negated_if(is_image && flips_y != 0.0f, p.y));
}

// Returns how far out of focus a point is, in JWildfire's model with a ball that is in focus.
FUNCTION Real blur_around_focus(Point3 offset, Real area, Real exponent) {
    Real reach = pow_of(dot_of(offset, offset), 1.0f / exponent);
    Real t = clamp_of(1.0f + 2.25f * (reach - area) / max_of(area, TINY), 0.0f, 1.0f);
    return reach * t * t * t * (10.0f + t * (6.0f * t - 15.0f));
}

// Blurs a point by its depth, and divides by the perspective. It already faces the camera.
FULL_VARIATION(camera_lens) {
    INTERNAL;
    Real perspective = PARAMETER(camera_lens_perspective, 0);
    Real divisor = PARAMETER(camera_lens_divisor, 1) - perspective * z;
    Real blur = PARAMETER(camera_lens_blur, 0);
    Real fade = PARAMETER(camera_lens_fade, 1);
    Point3 focus;
    focus.x = PARAMETER(camera_lens_focus_x, 0);
    focus.y = PARAMETER(camera_lens_focus_y, 0);
    focus.z = PARAMETER(camera_lens_focus_z, 0);
    Real area = PARAMETER(camera_lens_area, 0);
    Real exponent = PARAMETER(camera_lens_exponent, 0); // 0 focuses on a plane, and not on a ball.
    Real edge_x = PARAMETER(camera_lens_edge_x, 0); // These make it grow outwards.
    Real edge_y = PARAMETER(camera_lens_edge_y, 0);
    Point p = point(x, y);
    if (any_of(blur != 0.0f)) {
        Real depth = IN_DIALECT(jwildfire) ? max_of(focus.z - z, 0.0f) : z;
        if (any_of(exponent != 0.0f))
            depth = blur_around_focus(difference_of(point3(x, y, z), focus), area, exponent);
        depth = edge_x != 0.0f ? depth * norm_squared(edge_x * x, edge_y * y) : depth;
        Real share = random_uniform(random);
        share = random_uniform(random) < fade ? share : splat(1.0f);
        p = sum_of(p, scaled(blur * depth * share, random_direction(random)));
    }
    if (IN_DIALECT(jwildfire)) state.hidden = state.hidden || divisor < 1e-8f;
    return lifted(scaled(1.0f / divisor, p), z);
}
