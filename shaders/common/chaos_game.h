// The parts that every chaos game shares: choosing a map, and projecting a walker into a work
// item's window.
//
// The target supplies Real, Uint and Mask (one lane or many), to_uint, signed_to_real, and the
// look-ups alias_shift, load_threshold and load_alias.

// A walker's position as a cell of a work item's window, and its colour as a palette index.
struct Sample {
    Mask inside;        // The other fields mean nothing where this is false.
    Uint column, row;
    Uint palette_index; // Rounding can take this just past the end, so the caller clamps it.
};

// Chooses a map by A. J. Walker's alias method. The top bits pick a column, and the whole word
// picks one of that column's two maps. The cost is the same for any number of maps, and
// probabilities are exact to 2^-32.
TABLE_FUNCTION Uint choose_map(Tables tables, Uint bits) {
    Uint column = bits >> alias_shift(tables);
    Uint other = load_alias(tables, column);
    return bits < load_threshold(tables, column) ? column : other;
}

FUNCTION Sample sample_at(WorkItem item, Real u, Real v, Real color) {
    Sample projected;
    // Compare before converting: a cast would put -0.5 in cell 0, and turn NaN into an index.
    projected.inside = u >= item.left && u < item.right && v >= item.top && v < item.bottom;
    projected.column = to_uint(u);
    projected.row = to_uint(v);
    projected.palette_index = to_uint(item.color_scale * color + item.color_offset);
    return projected;
}

FUNCTION Sample project(WorkItem item, Real x, Real y, Real color) {
    Real u = item.a * x + (item.b * y + item.e), v = item.c * x + (item.d * y + item.f);
    return sample_at(item, u, v, color);
}

// One lane's own e and f of a work item. Spread over a box, they blur the item's samples before
// they are counted, at no cost for a step.
struct LaneOffset {
    Real e, f;
};

// The lanes follow Roberts's R2 sequence, which fills the box evenly.
FUNCTION LaneOffset lane_offset(WorkItem item, Uint lane) {
    float scale = item.jitter * 2.3283064e-10f;
    LaneOffset offset = {item.e + scale * signed_to_real(lane * 3242174889u + item.key0),
                         item.f + scale * signed_to_real(lane * 2447445414u + item.key1)};
    return offset;
}

// Adds what a 3D walker's depth contributes to its place in the window.
FUNCTION LaneOffset with_depth(WorkItem item, LaneOffset offset, Real z) {
    LaneOffset moved = {item.xz * z + offset.e, item.yz * z + offset.f};
    return moved;
}

FUNCTION Sample project_lane(WorkItem item, LaneOffset offset, Real x, Real y, Real color) {
    Real u = item.a * x + (item.b * y + offset.e), v = item.c * x + (item.d * y + offset.f);
    return sample_at(item, u, v, color);
}
