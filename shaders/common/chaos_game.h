// What every chaos game does: choose a map, and find where a step lands in a work item's window.
//
// The target supplies Real, Uint and Mask (one lane or many), to_uint, and the look-ups
// alias_shift, load_threshold and load_alias.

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

FUNCTION Sample project(WorkItem item, Real x, Real y, Real color) {
    Real u = item.a * x + (item.b * y + item.e);
    Real v = item.c * x + (item.d * y + item.f);
    Sample projected;
    // Compared as reals, because a cast would pull -0.5 into cell 0 and make an index of NaN.
    projected.inside = u >= item.left && u < item.right && v >= item.top && v < item.bottom;
    projected.column = to_uint(u);
    projected.row = to_uint(v);
    projected.palette_index = to_uint(item.color_scale * color + item.color_offset);
    return projected;
}
