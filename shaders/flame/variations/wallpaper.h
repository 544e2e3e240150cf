// JWildfire's motifs for the seven frieze groups and the seventeen wallpaper groups.
// Each takes one of a few turned or mirrored copies at random. Another xform must repeat the motif.

// Takes one of two copies at random, and sets them a stride apart on either side of the origin.
COSTLY_FUNCTION_OF_STATE Point one_of_two_copies(Point first, Point second, Point stride,
                                                 INOUT(Random) random) {
    Point shift = point(0.5f * stride.x, 0.5f * stride.y);
    return either(random_coin(random), difference_of(first, shift), sum_of(second, shift));
}

// Takes one of the four quarter turns of a point, each moved out from the axes by a margin.
FUNCTION Point one_of_four_turns(Point p, Point margin, INOUT(Random) random) {
    Point upright = sum_of(p, margin), sideways = point(p.y + margin.x, -p.x - margin.y);
    Point chosen = either(random_coin(random), upright, sideways);
    return scaled(randomly_negated(ONE, random), chosen);
}

// Moves a point out along the diagonal by a radius.
FUNCTION Point out_along_diagonal(Real x, Real y, Real radius) {
    return point(x + 0.707106781f * abs(radius), y + 0.707106781f * abs(radius));
}

// Turns a point into one of the petals of one of two rosettes, which are a stride apart.
FUNCTION Point in_two_rosettes(Point p, float petals, Point stride, INOUT(Random) random) {
    p = rotated_by_turns(p, random_below(splat(petals), random) / petals);
    return one_of_two_copies(p, p, stride, random);
}

// Makes two copies side by side, for a frieze.
VARIATION(sym_bg1) {
    ONLY_IN(jwildfire);
    Point stride;
    stride.x = PARAMETER(sym_bg1_stepx, 0);
    stride.y = PARAMETER(sym_bg1_stepy, 0);
    return scaled(weight, one_of_two_copies(point(x - 1.0f, y), point(x, y), stride, random));
}

// Makes a copy and its glide reflection, like footprints, for a frieze.
VARIATION(sym_bg2) {
    ONLY_IN(jwildfire);
    Point stride;
    stride.x = PARAMETER(sym_bg2_stepx, 0);
    stride.y = PARAMETER(sym_bg2_stepy, 0);
    Point left = point(x - 1.0f, y), right = point(x, 1.0f - y);
    return scaled(weight, one_of_two_copies(left, right, stride, random));
}

// Makes two copies half a turn apart, for a frieze.
VARIATION(sym_bg3) {
    ONLY_IN(jwildfire);
    Point stride;
    stride.x = PARAMETER(sym_bg3_stepx, 0);
    stride.y = PARAMETER(sym_bg3_stepy, 0);
    Point p = point(x - 1.0f, y - 0.5f);
    return scaled(weight, one_of_two_copies(p, point(-p.x, -p.y), stride, random));
}

// Makes a copy and its mirror image to the right, for a frieze.
VARIATION(sym_bg4) {
    ONLY_IN(jwildfire);
    Point stride;
    stride.x = PARAMETER(sym_bg4_stepx, 0);
    stride.y = PARAMETER(sym_bg4_stepy, 0);
    Point left = point(x - 1.0f, y - 0.5f), right = point(1.0f - x, y + 0.5f);
    return scaled(weight, one_of_two_copies(left, right, stride, random));
}

// Makes a copy and its mirror image below, for a frieze.
VARIATION(sym_bg5) {
    ONLY_IN(jwildfire);
    Point stride;
    stride.x = PARAMETER(sym_bg5_stepx, 0);
    stride.y = PARAMETER(sym_bg5_stepy, 0);
    Point p = point(x - 1.0f, y - 0.5f);
    return scaled(weight, one_of_two_copies(p, point(p.x, -p.y), stride, random));
}

// Makes four copies that are mirrored both ways, for a frieze.
VARIATION(sym_bg6) {
    ONLY_IN(jwildfire);
    Point stride;
    stride.x = PARAMETER(sym_bg6_stepx, 0);
    stride.y = PARAMETER(sym_bg6_stepy, 0);
    Point p = point(x - 1.0f, randomly_negated(y - 0.5f, random));
    return scaled(weight, one_of_two_copies(p, point(-p.x, p.y), stride, random));
}

// Makes a zigzag of four mirrored and turned copies, for a frieze.
VARIATION(sym_bg7) {
    ONLY_IN(jwildfire);
    Point stride;
    stride.x = PARAMETER(sym_bg7_stepx, 0);
    stride.y = PARAMETER(sym_bg7_stepy, 0);
    Point p = either(random_coin(random), point(x - 2.0f, y - 0.5f), point(-x, 0.5f - y));
    return scaled(weight, one_of_two_copies(p, point(-p.x, p.y), stride, random));
}

// Makes two shifted copies, for wallpaper.
VARIATION(sym_ng1) {
    ONLY_IN(jwildfire);
    Point stride;
    stride.x = PARAMETER(sym_ng1_stepx, 0.5);
    stride.y = PARAMETER(sym_ng1_stepy, 0.5);
    return scaled(weight, one_of_two_copies(point(x, y), point(x, y), stride, random));
}

// Makes a copy and its glide reflection, for wallpaper.
VARIATION(sym_ng2) {
    ONLY_IN(jwildfire);
    Point stride;
    stride.x = PARAMETER(sym_ng2_stepx, 2);
    stride.y = PARAMETER(sym_ng2_stepy, 2);
    return scaled(weight, one_of_two_copies(point(x, y), point(x, -y), stride, random));
}

// Makes two copies half a turn apart, for wallpaper.
VARIATION(sym_ng3) {
    ONLY_IN(jwildfire);
    Point gap;
    gap.x = PARAMETER(sym_ng3_sepx, 0.5);
    gap.y = PARAMETER(sym_ng3_sepy, 0);
    Real diagonal = PARAMETER(sym_ng3_step, 2);
    Point p = difference_of(point(x, y), gap), stride = point(diagonal, diagonal);
    return scaled(weight, one_of_two_copies(p, point(-p.x, -p.y), stride, random));
}

// Makes a turned pair of copies and its glide reflection, for wallpaper.
VARIATION(sym_ng4) {
    ONLY_IN(jwildfire);
    Point gap, stride;
    gap.x = PARAMETER(sym_ng4_sepx, 0);
    gap.y = PARAMETER(sym_ng4_sepy, 0);
    stride.x = PARAMETER(sym_ng4_stepx, 0);
    stride.y = PARAMETER(sym_ng4_stepy, 0);
    Real u = x - 0.5f * gap.x, v = y + 0.5f * gap.y;
    Point p = either(random_coin(random), point(u - 2.0f, v - 1.5f), point(-u, -v - 0.5f));
    return scaled(weight, one_of_two_copies(p, point(-p.x, p.y + 1.0f), stride, random));
}

// Makes a turned pair of copies and its mirror image, for wallpaper.
VARIATION(sym_ng5) {
    ONLY_IN(jwildfire);
    Point gap;
    gap.x = PARAMETER(sym_ng5_sepx, 0);
    gap.y = PARAMETER(sym_ng5_sepy, 0);
    Real across = PARAMETER(sym_ng5_stepx, 0);
    Real u = x - gap.x, v = y + gap.y;
    Point p = either(random_coin(random), point(u - 2.0f, v - 0.5f), point(-u, -v - 0.5f));
    return scaled(weight, one_of_two_copies(p, point(-p.x, p.y), point(across, ZERO), random));
}

// Makes two mirrored pairs of copies, for wallpaper.
VARIATION(sym_ng6) {
    ONLY_IN(jwildfire);
    Point stride;
    Real gap = PARAMETER(sym_ng6_sepy, 0.1);
    stride.x = PARAMETER(sym_ng6_stepx, 1);
    stride.y = PARAMETER(sym_ng6_stepy, 1);
    Point p = point(x, randomly_negated(y + 0.5f * gap, random));
    return scaled(weight, one_of_two_copies(p, p, stride, random));
}

// Makes a copy and its mirror image, for wallpaper.
VARIATION(sym_ng7) {
    ONLY_IN(jwildfire);
    Point gap;
    gap.x = PARAMETER(sym_ng7_sepx, 0);
    gap.y = PARAMETER(sym_ng7_sepy, 0);
    Point stride = conjugate_of(gap);
    return scaled(weight, one_of_two_copies(point(x, y), point(x, -y), stride, random));
}

// Makes two sets of four copies that are mirrored both ways, for wallpaper.
VARIATION(sym_ng8) {
    ONLY_IN(jwildfire);
    Point gap, stride;
    gap.x = PARAMETER(sym_ng8_sepx, 0);
    gap.y = PARAMETER(sym_ng8_sepy, 0);
    stride.x = PARAMETER(sym_ng8_skewx, 0);
    stride.y = PARAMETER(sym_ng8_skewy, 0);
    Real u = randomly_negated(x - 1.0f - 0.5f * gap.x, random);
    Real v = randomly_negated(y + 0.5f * gap.y, random);
    return scaled(weight, one_of_two_copies(point(u, v), point(u, v), stride, random));
}

// Makes four copies that are mirrored both ways, for wallpaper.
VARIATION(sym_ng9) {
    ONLY_IN(jwildfire);
    Point gap;
    gap.x = PARAMETER(sym_ng9_sepx, 0);
    gap.y = PARAMETER(sym_ng9_sepy, 0);
    Real u = randomly_negated(x + 0.5f * gap.x, random);
    Real v = randomly_negated(y + 0.5f * gap.y, random);
    return scaled(weight, point(u, v));
}

// Makes four copies a quarter turn apart, for wallpaper.
VARIATION(sym_ng10) {
    ONLY_IN(jwildfire);
    Point stride;
    Real space = PARAMETER(sym_ng10_space, 0);
    stride.x = PARAMETER(sym_ng10_spacex, 0);
    stride.y = PARAMETER(sym_ng10_spacey, 0);
    Point p = point(x + space, y + space);
    p = either(random_coin(random), p, point(-p.y, p.x));
    return scaled(weight, one_of_two_copies(point(-p.x, -p.y), p, stride, random));
}

// Makes a pinwheel of four copies and its mirror image beside it, for wallpaper.
VARIATION(sym_ng11) {
    ONLY_IN(jwildfire);
    Point margin, stride;
    Real space = PARAMETER(sym_ng11_space, 0);
    margin.x = PARAMETER(sym_ng11_spacex, 0);
    margin.y = PARAMETER(sym_ng11_spacey, 0);
    stride.x = PARAMETER(sym_ng11_stepx, 1.5);
    stride.y = PARAMETER(sym_ng11_stepy, 1.5);
    Point p = one_of_four_turns(point(x + space, y + space), margin, random);
    return scaled(weight, one_of_two_copies(point(p.x, -p.y), p, stride, random));
}

// Makes a square kaleidoscope of eight copies, for wallpaper.
VARIATION(sym_ng12) {
    ONLY_IN(jwildfire);
    Point margin;
    Real space = PARAMETER(sym_ng12_space, 0);
    margin.x = PARAMETER(sym_ng12_spacex, 0);
    margin.y = PARAMETER(sym_ng12_spacey, 0);
    Point p = one_of_four_turns(point(x + space, y + space), margin, random);
    return scaled(weight, point(p.x, randomly_negated(p.y, random)));
}

// Makes two pinwheels of three copies, for wallpaper.
VARIATION(sym_ng13) {
    ONLY_IN(jwildfire);
    Point stride;
    Real radius = PARAMETER(sym_ng13_radius, 0);
    stride.x = PARAMETER(sym_ng13_stepx, 0);
    stride.y = PARAMETER(sym_ng13_stepy, 0);
    Point p = out_along_diagonal(x, y, radius);
    return scaled(weight, in_two_rosettes(point(p.x, -p.y), 3.0f, stride, random));
}

// Makes two kaleidoscopes of three mirrored pairs, for wallpaper.
VARIATION(sym_ng14) {
    ONLY_IN(jwildfire);
    Point stride;
    Real radius = PARAMETER(sym_ng14_radius, 0);
    stride.x = PARAMETER(sym_ng14_stepx, 0);
    stride.y = PARAMETER(sym_ng14_stepy, 0);
    Point p = out_along_diagonal(x, y, radius);
    p.y = randomly_negated(p.y, random);
    return scaled(weight, in_two_rosettes(p, 3.0f, stride, random));
}

// Makes two kaleidoscopes of three mirrored pairs, turned on their sides, for wallpaper.
VARIATION(sym_ng15) {
    ONLY_IN(jwildfire);
    Point stride;
    Real radius = PARAMETER(sym_ng15_radius, 0);
    stride.x = PARAMETER(sym_ng15_stepx, 0);
    stride.y = PARAMETER(sym_ng15_stepy, 0);
    Point p = out_along_diagonal(x, y, radius);
    p.y = randomly_negated(p.y, random);
    return scaled(weight, in_two_rosettes(point(p.y, -p.x), 3.0f, stride, random));
}

// Makes two pinwheels of six copies, for wallpaper.
VARIATION(sym_ng16) {
    ONLY_IN(jwildfire);
    Point stride;
    Real radius = PARAMETER(sym_ng16_radius, 0);
    stride.x = PARAMETER(sym_ng16_stepx, 0);
    stride.y = PARAMETER(sym_ng16_stepy, 0);
    Point p = out_along_diagonal(x, y, radius);
    return scaled(weight, in_two_rosettes(p, 6.0f, stride, random));
}

// Makes two kaleidoscopes of six mirrored pairs, for wallpaper.
VARIATION(sym_ng17) {
    ONLY_IN(jwildfire);
    Point stride;
    Real radius = PARAMETER(sym_ng17_radius, 0);
    stride.x = PARAMETER(sym_ng17_stepx, 0);
    stride.y = PARAMETER(sym_ng17_stepy, 0);
    Point p = out_along_diagonal(x, y, radius);
    p.y = randomly_negated(p.y, random);
    return scaled(weight, in_two_rosettes(p, 6.0f, stride, random));
}
