// Single steps of well-known strange attractors and fractals. Alone, each draws its own figure.

// Folds the plane along a parabola, as Henon's map does.
VARIATION(henon) {
    Real fold = PARAMETER(henon_a, 0.5);
    Real height = PARAMETER(henon_b, 1);
    Real shift = PARAMETER(henon_c, 1);
    return scaled(weight, point(shift + y - fold * x * x, height * x));
}

// Folds the plane along a sharp crease, as Lozi's map does.
VARIATION(lozi) {
    Real fold = PARAMETER(lozi_a, 0.5);
    Real height = PARAMETER(lozi_b, 1);
    Real shift = PARAMETER(lozi_c, 1);
    return scaled(weight, point(shift + y - fold * abs(x), height * x));
}

// Adds a bubble to Henon's map, which makes folds like those of a flying carpet.
VARIATION(mcarpet) {
    DEFAULT_IN(jwildfire, mcarpet_x, 1);
    DEFAULT_IN(jwildfire, mcarpet_y, 0.75);
    DEFAULT_IN(jwildfire, mcarpet_twist, 0.5);
    DEFAULT_IN(jwildfire, mcarpet_tilt, -0.25);
    Real bulge_x = PARAMETER(mcarpet_x, 0);
    Real bulge_y = PARAMETER(mcarpet_y, 0);
    Real fold = PARAMETER(mcarpet_twist, 0);
    Real tilt = PARAMETER(mcarpet_tilt, 0);
    Point bubble = scaled(4.0f / (norm_squared(x, y) + 4.0f), point(bulge_x * x, bulge_y * y));
    return scaled(weight, sum_of(bubble, point(1.0f + y - fold * x * x, tilt * x)));
}

// Folds the plane into the veils of Clifford Pickover's attractor.
VARIATION(clifford_js) {
    ONLY_IN(jwildfire);
    Real a = PARAMETER(clifford_js_a, -1.4);
    Real b = PARAMETER(clifford_js_b, 1.6);
    Real c = PARAMETER(clifford_js_c, 1);
    Real d = PARAMETER(clifford_js_d, 0.7);
    return scaled(weight,
                  point(sin_of(a * y) + c * cos_of(a * x), sin_of(b * x) + d * cos_of(b * y)));
}

// Folds the plane into the ring of veils of Johnny Svensson's attractor.
// It drops the x and y summed so far.
FULL_VARIATION(svensson_js) {
    ONLY_IN(jwildfire);
    Real a = PARAMETER(svensson_js_a, 1.4);
    Real b = PARAMETER(svensson_js_b, 1.56);
    Real c = PARAMETER(svensson_js_c, 1.4);
    Real d = PARAMETER(svensson_js_d, -6.56);
    Point ring = from_polar(weight, a * x), tube = from_polar(weight, b * y);
    clear_plane_sum(state);
    return point3(d * ring.y - tube.y, c * ring.x + tube.x, carried_z);
}

// Moves half of the points by Barry Martin's hopalong map, which draws rings like wallpaper.
// The others stay, and drop the x and y summed so far. The weight changes neither.
FULL_VARIATION(wallpaper_js) {
    ONLY_IN(jwildfire);
    Real a = PARAMETER(wallpaper_js_a, 1.156);
    Real b = PARAMETER(wallpaper_js_b, -0.28);
    Real c = PARAMETER(wallpaper_js_c, 21.288);
    Mask hops = random_coin(random);
    Point hopped = point(y - sign_of(trunc(x)) * sqrt(abs(b * x - c)), a - x);
    clear_plane_sum_if(!hops, state);
    return lifted(either(hops, hopped, point(x, y)), carried_z);
}

// Takes one of three Mobius maps at random, which draws the Apollonian gasket of circles.
VARIATION(apollony) {
    ONLY_IN(jwildfire);
    float root3 = 1.73205081f;
    Point p = scaled(splat(3.0f), complex_inverse(point(root3 + 1.0f - x, -y)));
    p.x -= root3 - 1.0f;
    Real thirds = random_below(splat(4.0f), random);
    Point turned = complex_div(cos_sin_turns(thirds / 3.0f), p);
    return scaled(weight, either(thirds == 0.0f || thirds == 3.0f, p, turned));
}

// Gathers the plane at a corner or the centre of a triangle, which draws a lace doily.
VARIATION(lace_js) {
    ONLY_IN(jwildfire);
    DROPS_Z(jwildfire);
    Real corner = random_below(splat(4.0f), random);
    Point knot = scaled(corner < 3.0f ? ONE : ZERO, cos_sin_turns(corner / 3.0f));
    Point thread = from_polar(0.5f * norm_of(x, y), atan2_from_x(x - knot.x, y - knot.y));
    return scaled(weight, swap_xy(difference_of(knot, thread)));
}

// Takes one of three half-size copies at random, which draws the Hadamard fractal.
VARIATION(hadamard_js) {
    ONLY_IN(jwildfire);
    Real ninths = 9.0f * random_uniform(random);
    Point turned = either(ninths < 7.0f, point(y, -1.0f - x), point(-1.0f - y, x));
    return scaled(0.5f * weight, either(ninths < 3.0f, point(x, y), turned));
}

// Takes a copy at a corner of a square, or a point of the unit circle, which draws a ringed carpet.
VARIATION(apocarpet_js) {
    ONLY_IN(jwildfire);
    Real choice = random_below(splat(6.0f), random);
    Mask is_odd = is_odd_number(choice);
    Point moved = point(x + negated_if(is_odd, ONE), y + negated_if(choice < 2.0f, ONE));
    Point ring = complex_div(point(x, y), point(x, -y));
    Point copy = scaled(splat(0.414213562f), moved); // sqrt(2) - 1
    return scaled(weight, either(choice < 4.0f, copy, either(is_odd, ring, swap_xy(ring))));
}
