// Relatives of julian, cpow and curl: powers, roots and ratios of the complex number z = x + iy.

// Where a degree is not whole, some variations wind round the origin up to this many times.
#define MANY_WINDINGS 32767.0f

// Returns a number of windings below `count`, less any whole laps of the root's branches.
FUNCTION Real random_winding(Real count, Real degree, INOUT(Random) random) {
    Real windings = random_below(count < 1.0f ? splat(MANY_WINDINGS) : floor(count), random);
    return fmod_of(windings, nonzero(abs(degree)));
}

// Returns the angle between the first branch of a root and any other that winding can reach.
FUNCTION Real random_branch_angle(Real degree, INOUT(Random) random) {
    return TAU * random_winding(splat(MANY_WINDINGS), degree, random) / nonzero(degree);
}

// Returns the direction of one of the first n roots of a point.
FUNCTION Point random_root_direction(Point p, Real degree, INOUT(Random) random) {
    Real windings = random_winding(abs(degree), degree, random);
    return cos_sin((atan2_from_x(p.x, p.y) + TAU * windings) / degree);
}

// Raises a point's distance from the origin to a power. It keeps its latitude, and faces `heading`.
FUNCTION Point3 radial_power_3d(Point3 p, Real exponent, Point heading) {
    Real growth = pow_of(dot_of(p, p), 0.5f * (exponent - 1.0f));
    return scaled(growth, lifted(scaled(length_of(xy_of(p)), heading), p.z));
}

// Takes a random root in space, which makes n copies around the z axis.
FULL_VARIATION(julia3D) {
    Real degree = nonzero_whole(PARAMETER(julia3D_power, 2));
    Point heading = random_root_direction(point(x, y), degree, random);
    return scaled(weight, radial_power_3d(point3(x, y, z / abs(degree)), 1.0f / degree, heading));
}

// Takes a random root as julian does, and scales z as much as the plane is stretched there.
LIFTING_VARIATION(julia3Dz) {
    Real degree = nonzero_whole(PARAMETER(julia3Dz_power, 2));
    Point heading = random_root_direction(point(x, y), degree, random);
    Real slope = z / nonzero(norm_of(x, y) * abs(degree));
    return scaled(weight * root_radius(x, y, degree, ONE), lifted(heading, slope));
}

// Raises the point to a fractional power in space, which makes copies around the z axis.
FULL_VARIATION(julia3Dq) {
    Real degree = nonzero_whole(PARAMETER(julia3Dq_power, 3));
    Real numerator = PARAMETER(julia3Dq_divisor, 2);
    numerator = IN_DIALECT(jwildfire) ? rounded(numerator) : nonzero_whole(numerator);
    Real exponent = numerator / degree;
    Point heading = cos_sin(exponent * atan2_from_x(x, y) + random_branch_angle(degree, random));
    return scaled(weight, radial_power_3d(point3(x, y, z * abs(exponent)), exponent, heading));
}

// Raises the point to the power divisor / power, which makes overlapping copies around the origin.
VARIATION(juliaq) {
    Real degree = PARAMETER(juliaq_power, 3);
    Real numerator = PARAMETER(juliaq_divisor, 2);
    if (IN_DIALECT(jwildfire)) degree = rounded(degree), numerator = rounded(numerator);
    Point exponent = point(numerator / nonzero(degree), ZERO);
    return scaled(weight, complex_power(x, y, exponent, random_branch_angle(degree, random)));
}

// Applies an affine map of its own, then takes a random root as julian does.
VARIATION(julian2) {
    Point p;
    p.x = x * PARAMETER(julian2_a, 1);
    p.x += y * PARAMETER(julian2_b, 0);
    p.y = x * PARAMETER(julian2_c, 0);
    p.y += y * PARAMETER(julian2_d, 1);
    p.x += PARAMETER(julian2_e, 0);
    p.y += PARAMETER(julian2_f, 0);
    Real degree = PARAMETER(julian2_power, 2);
    Real exponent = PARAMETER(julian2_dist, 1);
    if (IN_DIALECT(jwildfire)) degree = rounded(degree);
    Real radius = degree == 0.0f ? ZERO : root_radius(p.x, p.y, degree, exponent);
    return scaled(weight * radius, random_root_direction(p, nonzero(degree), random));
}

// Takes a random root in space, with an affine map that bends only the angle.
// JWildfire reads x in place of z, which tilts a flat flame.
FULL_VARIATION(julian3Dx) {
    USES_Z;
    Real exponent = PARAMETER(julian3Dx_dist, 1);
    Real degree = nonzero_whole(PARAMETER(julian3Dx_power, 2));
    Point aim;
    aim.x = x * PARAMETER(julian3Dx_a, 1);
    aim.x += y * PARAMETER(julian3Dx_b, 0);
    aim.y = x * PARAMETER(julian3Dx_c, 0);
    aim.y += y * PARAMETER(julian3Dx_d, 1);
    aim.x += PARAMETER(julian3Dx_e, 0);
    aim.y += PARAMETER(julian3Dx_f, 0);
    Point3 p = point3(x, y, (IN_DIALECT(jwildfire) ? x : z) / abs(degree));
    Point heading = random_root_direction(aim, degree, random);
    return scaled(weight, radial_power_3d(p, exponent / degree, heading));
}

// Folds the left half of the plane onto the right, takes a random root, and shifts it diagonally.
// Its z replaces that of the variations before it.
FULL_VARIATION(juliaNab) {
    ONLY_IN(fractorium);
    Real degree = nonzero(abs(PARAMETER(juliaNab_n, 1)));
    Real exponent = PARAMETER(juliaNab_a, 1);
    Real shift = PARAMETER(juliaNab_b, 1);
    Real folded = pow_of(abs(x), PARAMETER(juliaNab_separ, 1));
    Real angle = (atan2_from_x(folded, y) + TAU * random_below(degree, random)) / degree;
    Point root = from_polar(weight * root_radius(x, y, degree, exponent), angle);
    state.total.z = ZERO;
    return point3(root.x + shift, root.y + shift, z);
}

// Returns a complex power of the number that has this logarithm, turned by an angle.
FUNCTION Point power_by_logarithm(Point logarithm, Point exponent, Real turn) {
    return complex_exp(sum_of(complex_mul(logarithm, exponent), point(ZERO, turn)));
}

// Takes a random root of complex degree, which makes copies that step along a spiral.
VARIATION(Juliac) {
    NAME_IN(jwildfire, juliac, Juliac);
    DEFAULT_IN(jwildfire, Juliac_im, 0.5);
    Real degree = nonzero(PARAMETER(Juliac_re, 2));
    Real twist = 0.01f * PARAMETER(Juliac_im, 1);
    Point logarithm = complex_log(point(x, y));
    logarithm.x *= PARAMETER(Juliac_dist, 1);
    logarithm.y += TAU * random_winding(splat(MANY_WINDINGS), degree, random);
    return scaled(weight, power_by_logarithm(logarithm, point(1.0f / degree, twist), ZERO));
}

// Takes a random root, with the angle measured in a stretched plane so that the copies bunch up.
VARIATION(phoenix_julia) {
    CARRIES_Z(fractorium);
    ALIAS(phoenixjulia, phoenix_julia);
    ALIAS(phoenix_power, phoenix_julia_power);
    ALIAS(phoenix_dist, phoenix_julia_dist);
    ALIAS(x_distort, phoenix_julia_x_distort);
    ALIAS(y_distort, phoenix_julia_y_distort);
    Real degree = nonzero(PARAMETER(phoenix_julia_power, 2));
    Real exponent = PARAMETER(phoenix_julia_dist, 1);
    Real stretched_x = x + x * PARAMETER(phoenix_julia_x_distort, -0.5);
    Real stretched_y = y + y * PARAMETER(phoenix_julia_y_distort, 0);
    Real angle = atan2_from_x(stretched_x, stretched_y) * exponent / degree;
    angle += random_branch_angle(degree, random);
    return from_polar(weight * root_radius(x, y, degree, exponent), angle);
}

// Returns the logarithm on a sheet that is `windings` up, or by chance `spread` sheets below that.
// The chance follows a cosine, so that the ends of a spiral fade out and leave no seam.
FUNCTION Point feathered_log(Real x, Real y, Real windings, Real spread, INOUT(Random) random) {
    Point logarithm = complex_log(point(x, y));
    Real angle = logarithm.y + TAU * (y < 0.0f ? windings + 1.0f : windings);
    Mask drops = cos_of(0.5f * angle / spread) < random_signed(random);
    return point(logarithm.x, drops ? angle - TAU * spread : angle);
}

// Raises the point to a complex power over several windings, which makes spirals without a seam.
// Where the divisor is not whole, JWildfire takes only its first few branches.
VARIATION(cpow2) {
    NAME_IN(jwildfire, cpow2_range, cpow2_spread);
    Real size = PARAMETER(cpow2_r, 1);
    Real quarter_turns = PARAMETER(cpow2_a, 0);
    Real degree = PARAMETER(cpow2_divisor, 1);
    Real spread = nonzero(PARAMETER(cpow2_spread, 1));
    if (IN_DIALECT(jwildfire)) spread = max_of(rounded(spread), 1.0f);
    degree = degree == 0.0f ? ONE : degree;
    Real windings = random_below(floor(spread), random);
    Point logarithm = feathered_log(x, y, windings, spread, random);
    Point exponent = scaled(size / degree, cos_sin_turns(0.25f * quarter_turns));
    Real turn = IN_DIALECT(jwildfire) ? TAU * random_below(degree, random) / degree
                                      : random_branch_angle(degree, random);
    return scaled(weight, power_by_logarithm(logarithm, exponent, turn));
}

// Winds the plane into a logarithmic spiral whose copies fade with each turn.
// Where the divisor is not whole, JWildfire takes only its first few branches.
VARIATION(cpow3) {
    Real size = PARAMETER(cpow3_r, 1);
    Real growth = PARAMETER(cpow3_d, 1);
    Real degree = PARAMETER(cpow3_divisor, 1);
    Real spread = PARAMETER(cpow3_spread, 1);
    degree = degree == 0.0f ? ONE : degree;
    growth = growth == 0.0f ? splat(DOUBLE_EPSILON) : growth;
    Real pitch = abs(growth) == 1.0f ? ZERO : sign_of(growth) * log_of(abs(growth)) * size / TAU;
    Point exponent = scaled(size / (degree * (1.0f + pitch * pitch)), point(ONE, pitch));
    Point logarithm = feathered_log(x, y, ZERO, ONE, random);
    Real mean_windings = pitch == 0.0f ? ZERO : 0.095f * spread / exponent.y;
    logarithm.y += TAU * round_even(mean_windings * random_laplace(random));
    Real turn = IN_DIALECT(jwildfire) ? TAU * random_below(degree, random) / degree
                                      : random_branch_angle(degree, random);
    return scaled(weight, power_by_logarithm(logarithm, exponent, turn));
}

// Spreads the plane into swirling arms, as a cpow2 whose angle is a product instead of a sum.
VARIATION(cpow3_wf) {
    ONLY_IN(jwildfire);
    Real size = PARAMETER(cpow3_wf_r, 1);
    Real quarter_turns = PARAMETER(cpow3_wf_a, 0.1);
    Real degree = PARAMETER(cpow3_wf_divisor, 1);
    Real spread = PARAMETER(cpow3_wf_spread, 1);
    Mask is_discrete = PARAMETER(cpow3_wf_discrete_spread, 1) >= 1.0f;
    Real scatter = PARAMETER(cpow3_wf_spread2, 0);
    Real swirl = PARAMETER(cpow3_wf_offset2, 1);
    swirl += scatter * random_uniform(random);
    Real windings = spread * random_uniform(random);
    Point logarithm = feathered_log(x, y, is_discrete ? trunc(windings) : windings, spread, random);
    Point exponent = scaled(size / degree, cos_sin_turns(0.25f * quarter_turns));
    Real turns = swirl * exponent.x * exponent.y * logarithm.x * logarithm.y / degree;
    return scaled(weight * exp_of(complex_mul(logarithm, exponent).x), cos_sin_turns(turns));
}

// Raises the point to a fractional power, with separate control of the radius and the branches.
VARIATION(pow_block) {
    ALIAS(pow_numerator, pow_block_numerator);
    ALIAS(pow_denominator, pow_block_denominator);
    ALIAS(pow_root, pow_block_root);
    ALIAS(pow_correctn, pow_block_correctn);
    ALIAS(pow_correctd, pow_block_correctd);
    Real numerator = PARAMETER(pow_block_numerator, 3);
    Real degree = nonzero(PARAMETER(pow_block_denominator, 2));
    Real spacing = PARAMETER(pow_block_root, 1);
    Real radial_degree = nonzero(degree * PARAMETER(pow_block_correctn, 1));
    Real boost = PARAMETER(pow_block_correctd, 1);
    if (IN_DIALECT(jwildfire)) boost = abs(boost);
    Real angle = atan2_from_x(x, y) + TAU * spacing * random_below(degree, random);
    Real radius = root_radius(x, y, radial_degree, numerator * boost);
    return from_polar(weight * radius, angle * numerator / degree);
}

// Takes a random root between two unrollings of the plane, or a plain root if the parity is odd.
VARIATION(npolar) {
    Real parity = PARAMETER(npolar_parity, 0);
    Real degree = PARAMETER(npolar_n, 1);
    if (IN_DIALECT(jwildfire)) parity = rounded(parity), degree = rounded(degree);
    degree = degree == 0.0f ? ONE : degree;
    Mask is_plain = is_odd_number(parity);
    Point p = either(is_plain, point(x, y), scaled(weight / PI, swap_xy(complex_log(point(y, x)))));
    Point heading = random_root_direction(p, degree, random);
    Point root = scaled(weight * root_radius(p.x, p.y, degree, ONE), heading);
    return either(is_plain, scaled(parity, root), scaled(weight / PI, complex_log(swap_xy(root))));
}

// Takes one of the two square roots at random and turns it inside out.
VARIATION(inverted_julia) {
    ONLY_IN(jwildfire);
    Real exponent = PARAMETER(inverted_julia_power, 0.25);
    Real reach = signed_pow(x * x + y * y * PARAMETER(inverted_julia_y2_mult, 1), exponent);
    Real aim_x = x * PARAMETER(inverted_julia_a2x_mult, 1);
    Real aim_y = y * PARAMETER(inverted_julia_a2y_mult, 1);
    aim_y += PARAMETER(inverted_julia_a2y_add, 0);
    Real ripple = PARAMETER(inverted_julia_cos_mult, 0);
    Real height = PARAMETER(inverted_julia_y_mult, 1);
    Real shrink = PARAMETER(inverted_julia_center, 3.14);
    reach += PARAMETER(inverted_julia_x2y2_add, 0);
    Real radius = randomly_negated(cos_of(ripple * reach) / (shrink * reach), random);
    Point root = from_polar(weight * radius, 0.5f * atan2_from_y(aim_x, aim_y));
    return point(root.y, height * root.x);
}

// Opens the plane around two points, by the ratio (z + 1) / (z - 1) and a square root.
// Mode 0 takes the root first, mode 1 takes it last, and mode 2 is the square of mode 0.
VARIATION(julia_outside) {
    ONLY_IN(jwildfire);
    Point divisor;
    divisor.x = PARAMETER(julia_outside_re_div, 1);
    divisor.y = PARAMETER(julia_outside_im_div, 0);
    Real mode = floor(PARAMETER(julia_outside_mode, 0));
    Point p = either(mode == 1.0f, point(x, y), complex_sqrt(point(x, y)));
    Point ratio = complex_div(point(p.x + 1.0f, p.y), point(p.x - 1.0f, p.y));
    if (any_of(mode == 1.0f)) ratio = complex_sqrt(ratio);
    ratio = scaled(randomly_negated(ONE, random), ratio);
    if (any_of(mode >= 2.0f)) ratio = complex_mul(ratio, ratio);
    return scaled(weight, complex_div_or_zero(ratio, divisor));
}

// Returns 1 + c z^n.
FUNCTION Point murl_divisor(Real x, Real y, Real strength, Real degree) {
    Point term = scaled(strength, real_power(point(x, y), degree));
    return point(1.0f + term.x, term.y);
}

// Curls the plane around n points, by the complex function z / (1 + c z^n).
VARIATION(murl) {
    DEFAULT_IN(jwildfire, murl_c, 0.1);
    DEFAULT_IN(jwildfire, murl_power, 1);
    Real strength = PARAMETER(murl_c, 0);
    Real degree = PARAMETER(murl_power, 2);
    degree = IN_DIALECT(jwildfire) ? trunc(degree) : max_of(degree, 2.0f);
    strength /= degree == 1.0f ? ONE : degree - 1.0f;
    Point divisor = murl_divisor(x, y, strength, degree);
    return scaled(weight * (1.0f + strength), complex_div(point(x, y), divisor));
}

// Pulls the plane out into n lobes, by the complex function z / (1 + c z^n)^(2/n).
VARIATION(murl2) {
    DEFAULT_IN(jwildfire, murl2_c, 0.1);
    DEFAULT_IN(jwildfire, murl2_power, 3);
    Real strength = PARAMETER(murl2_c, 0);
    Real degree = PARAMETER(murl2_power, 1);
    if (IN_DIALECT(jwildfire)) degree = trunc(degree);
    else strength = clamp_of(strength, -1.0f, 1.0f);
    degree = degree == 0.0f && strength == 0.0f ? ONE : degree;
    Point divisor = murl_divisor(x, y, strength, degree);
    Point factor = real_power(divisor, -2.0f / degree);
    Real size = strength == -1.0f ? ZERO : signed_pow(1.0f + strength, 2.0f / degree);
    return scaled(weight * size, complex_mul(point(x, y), factor));
}

// Curls space towards a point, and keeps spheres round.
// In JWildfire's post_curl3D, the weight scales the curl, and cy pushes y the other way.
FULL_VARIATION(curl3D) {
    USES_Z;
    DEFAULT_IN(jwildfire, curl3D_cy, 0.05);
    DEFAULT_IN(jwildfire, curl3D_cz, 0.05);
    DEFAULT_IN(jwildfire, post_curl3D_cy, 0);
    DEFAULT_IN(jwildfire, post_curl3D_cz, 0);
    Point3 pull, p = point3(x, y, z);
    pull.x = PARAMETER(curl3D_cx, 0);
    pull.y = -PARAMETER(curl3D_cy, 0);
    pull.z = PARAMETER(curl3D_cz, 0);
    bool is_post_form = IN_DIALECT(jwildfire) && prefix == POST_PREFIX;
    if (is_post_form) pull = scaled(weight, pull), weight = ONE;
    Real divisor = 1.0f + 2.0f * dot_of(pull, p) + dot_of(pull, pull) * dot_of(p, p);
    if (is_post_form) pull.y = -pull.y;
    return scaled(weight / nonzero(divisor), sum_of(p, scaled(dot_of(p, p), pull)));
}

// Curls the plane as curl does, with a power on each axis, gaps along the seams, and colour.
FULL_VARIATION(curl_sp) {
    SETS_COLOR;
    DEFAULT_IN(jwildfire, curl_sp_c1, -0.01);
    DEFAULT_IN(jwildfire, curl_sp_c2, 0.03);
    Real exponent = nonzero(PARAMETER(curl_sp_pow, 1));
    Real c1 = PARAMETER(curl_sp_c1, 0);
    Real c2 = PARAMETER(curl_sp_c2, 0);
    Real gap_x = PARAMETER(curl_sp_sx, 0);
    Real gap_y = PARAMETER(curl_sp_sy, 0);
    Real tint = 0.1f * PARAMETER(curl_sp_dc, 0);
    Point p = point(mirrored_pow(x, exponent), mirrored_pow(y, exponent));
    Point bend = complex_mul(p, point(c1 + c2 * p.x, c2 * p.y));
    Point conjugate = point(1.0f + negated_if(bend.x <= 0.0f, norm_of(bend.x, gap_x)),
                            negated_if(bend.y > 0.0f, norm_of(bend.y, gap_y)));
    Real divisor = nonzero(pow_of(dot_of(conjugate, conjugate), 1.0f / exponent));
    state.color = clamp_of(state.color + tint * divisor, 0.0f, 1.0f);
    return scaled(weight / divisor, lifted(complex_mul(p, conjugate), mirrored_pow(z, exponent)));
}

// Squares the point as a complex number, which wraps the plane twice around the origin.
VARIATION(lens) {
    ONLY_IN(fractorium);
    return scaled(0.5f * weight, complex_mul(point(x, y), point(x, y)));
}

// Returns Binet's formula for the Fibonacci numbers, with its two terms growing at this rate.
FUNCTION Point complex_fibonacci(Point p, Real rate) {
    Real log_golden = splat(0.481211825f);
    Point rising = scaled(log_golden, p), falling = complex_mul(p, point(-log_golden, -PI * ONE));
    rising.x *= rate, falling.x *= rate;
    return scaled(1.0f / sqrt(splat(5.0f)),
                  difference_of(complex_exp(rising), complex_exp(falling)));
}

// Extends the Fibonacci numbers to the whole plane, which makes golden spirals.
VARIATION(fibonacci) {
    ONLY_IN(fractorium);
    return scaled(weight, complex_fibonacci(point(x, y), ONE));
}

// Makes the golden spirals of fibonacci, with control of their size and growth.
VARIATION(fibonacci2) {
    Real size = PARAMETER(fibonacci2_sc, 1);
    Real rate = PARAMETER(fibonacci2_sc2, 1);
    return scaled(weight * size, complex_fibonacci(point(x, y), rate));
}
