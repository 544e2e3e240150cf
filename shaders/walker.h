// The chaos game: one step of a walker, and where that step lands in a work item's window.
//
// The target supplies Real, Uint and Mask (one lane or many), to_uint, smaller, larger, the
// struct Map, and the look-ups alias_shift, load_threshold, load_alias and load_map.

struct Walker {
    Real x, y, color;
    Random random;
};

struct Sample {
    Mask inside; // The other fields mean nothing where this is false.
    Uint column, row;
    Uint palette_index; // Rounding can take it just past the end, so it is yet to be clamped.
};

// Walker's alias method: the top bits pick a column, and the whole word picks one of the column's
// two maps. The cost is the same for any number of maps, and probabilities are kept to 2^-32.
TABLE_FUNCTION Uint choose_map(Tables tables, Uint bits) {
    Uint column = bits >> alias_shift(tables);
    Uint other = load_alias(tables, column);
    return bits < load_threshold(tables, column) ? column : other;
}

TABLE_FUNCTION Walker take_step(Tables tables, Walker walker) {
    Map map = load_map(tables, choose_map(tables, random_bits(walker.random)));
    Walker moved;
    moved.x = map.a * walker.x + (map.b * walker.y + map.e);
    moved.y = map.c * walker.x + (map.d * walker.y + map.f);
    moved.color = map.color_scale * walker.color + map.color_offset;
    moved.random = random_next(walker.random);
    return moved;
}

// An attractor with no bound can throw a walker past float32's range, and as NaN it would never
// come back. Tiles are only for bounded ones, so their loop does without this.
FUNCTION Walker kept_finite(Walker walker) {
    walker.x = larger(smaller(walker.x, 1e30f), -1e30f);
    walker.y = larger(smaller(walker.y, 1e30f), -1e30f);
    return walker;
}

FUNCTION Sample project(Item item, Walker walker) {
    Real u = item.a * walker.x + (item.b * walker.y + item.e);
    Real v = item.c * walker.x + (item.d * walker.y + item.f);
    Sample landed;
    // Compared as reals, because a cast would pull -0.5 into cell 0 and make an index of NaN.
    landed.inside = u >= item.left && u < item.right && v >= item.top && v < item.bottom;
    landed.column = to_uint(u);
    landed.row = to_uint(v);
    landed.palette_index = to_uint(item.color_scale * walker.color + item.color_offset);
    return landed;
}
