// The deterministic algorithm. Each piece of the attractor is split until it lies within one cell
// or is far smaller than one, and then its whole mass is deposited. It uses no random seed.

// A piece of the attractor: the composed map that makes it, and its mass. A map has the same form.
struct Piece {
    double a, b, c, d, e, f, color_scale, color_offset;
    double mass; // in hits
    uint64 hash; // of the piece's address
};

// The system to subdivide, the statistics of its attractor, and the limits on splitting.
struct Tree {
    const Piece* maps; // The heaviest is first, so it is split last and the stack stays short.
    const uint* palette;
    const double* points; // samples of the invariant measure: x and y in turn
    uint64 map_count, point_count;
    double center[2], half_size[2]; // of the attractor's bounding box
    double mean[2], mean_color; // of the invariant measure
    double covariance[3]; // xx, xy and yy
    // A piece that crosses a cell's edge is split if it is wider than max_width, in cells. Above
    // heavy_mass, that limit is 64 times smaller. A piece of at most min_mass is never split.
    double max_width, heavy_mass;
    double min_mass;
    double left, top; // the histogram's corner in the picture
};

// A piece's projection on one axis of the picture, and the interval that it spans, in cells.
struct Extent {
    double p, q, offset, low, high;

    Extent(const Tree& tree, double p, double q, double offset) : p(p), q(q), offset(offset) {
        double half_size =
            __builtin_fabs(p) * tree.half_size[0] + __builtin_fabs(q) * tree.half_size[1];
        low = at(tree.center) - half_size, high = at(tree.center) + half_size;
    }

    double at(const double* point) const { return p * point[0] + q * point[1] + offset; }
    bool misses(double from, double to) const { return high < from - 1 || low > to + 1; }
    bool is_in_one_cell() const { return __builtin_floor(low) == __builtin_floor(high); }
};

// How a piece's mass is divided along one axis: `share` goes to `cell`, and the rest to the next.
struct CellSplit {
    double cell, share;
};

// Divides a piece between two cells, because depositing each piece on one point would make moire.
// The piece is modelled as uniform on either side of its mean, and as wide as its variance and its
// box allow. That is exact for a solid tile.
static CellSplit split_between_cells(const Tree& tree, const Extent& extent, const double* point) {
    if (extent.is_in_one_cell()) return {__builtin_floor(extent.low), 1};
    if (extent.high - extent.low > 1) return {__builtin_floor(extent.at(point)), 1};
    const double *moments = tree.covariance, p = extent.p, q = extent.q;
    double variance = p * p * moments[0] + 2 * p * q * moments[1] + q * q * moments[2];
    double mean = extent.at(tree.mean), half = variance > 0 ? __builtin_sqrt(3 * variance) : 0;
    double before = mean - extent.low < half ? mean - extent.low : half;
    double after = extent.high - mean < half ? extent.high - mean : half;
    double edge = __builtin_floor(extent.high), past = edge - mean, width = before + after;
    // A sliver across the edge is mostly rounding error in the box, so it is ignored.
    if (past <= 0.01 * width - before) return {edge, 1};
    if (past >= after - 0.01 * width) return {edge - 1, 1};
    if (past < 0) return {edge - 1, after / width * (1 + past / before)};
    return {edge - 1, 1 - before / width * (1 - past / after)};
}

// Picks a point of the attractor by the piece's hash. A piece that is too light to split, but wider
// than a cell, is deposited there. Using the same point for every piece would show their lattice.
static const double* point_of(const Tree& tree, const Piece& piece) {
    uint64 bits = (piece.hash ^ piece.hash >> 29) * 0xBF58476D1CE4E5B9;
    return tree.points + 2 * ((bits >> 32) * tree.point_count >> 32);
}

// The rows of the histogram that one thread fills, and its count of deposited pieces.
struct Band {
    const Tree& tree;
    const Histogram& histogram;
    double top, bottom; // rows of the histogram
    uint64 deposited = 0;

    void deposit(const Piece& piece, CellSplit x, CellSplit y) {
        double color_index = 256 * (piece.color_scale * tree.mean_color + piece.color_offset);
        uint color =
            tree.palette[color_index < 0 ? 0 : color_index > 255 ? 255 : uint(color_index)];
        double column = x.cell - tree.left, row = y.cell - tree.top;
        deposited += add(column, row, piece.mass * x.share * y.share, color);
        if (x.share < 1) add(column + 1, row, piece.mass * (1 - x.share) * y.share, color);
        if (y.share == 1) return;
        add(column, row + 1, piece.mass * x.share * (1 - y.share), color);
        if (x.share < 1)
            add(column + 1, row + 1, piece.mass * (1 - x.share) * (1 - y.share), color);
    }

    bool add(double column, double row, double mass, uint color) const {
        if (!(column >= 0 && column < histogram.width && row >= top && row < bottom)) return false;
        uint64* sums = histogram.sums_of(uint(row) * histogram.width + uint(column));
        uint64 hits = int64_t(mass + 0.5);
        for (uint channel = 0; channel < HITS; ++channel)
            sums[channel] += hits * (color >> 8 * channel & 255);
        sums[HITS] += hits;
        return true;
    }
};

static Piece compose(const Piece& outer, const Piece& inner) {
    return {outer.a * inner.a + outer.b * inner.c,
            outer.a * inner.b + outer.b * inner.d,
            outer.c * inner.a + outer.d * inner.c,
            outer.c * inner.b + outer.d * inner.d,
            outer.a * inner.e + outer.b * inner.f + outer.e,
            outer.c * inner.e + outer.d * inner.f + outer.f,
            outer.color_scale * inner.color_scale,
            outer.color_scale * inner.color_offset + outer.color_offset,
            outer.mass * inner.mass,
            (outer.hash ^ outer.hash >> 31) * 0x9E3779B97F4A7C15 + inner.hash};
}

// Fills rows [top, bottom), which no other thread touches, and returns the number of pieces
// deposited there. The stack starts with `count` pieces, and has room for 64 more for each map.
EXPORT uint64 lay_pieces(const WorkQueue* queue, const Tree* inputs, const Histogram* histogram,
                         Piece* stack, uint64 count, uint top, uint bottom) {
    const Tree tree = *inputs;
    Band band = {tree, *histogram, double(top), double(bottom)};
    while (count > 0 && !queue->is_stopped()) {
        const Piece piece = stack[--count];
        Extent x(tree, piece.a, piece.b, piece.e), y(tree, piece.c, piece.d, piece.f);
        if (y.misses(tree.top + top, tree.top + bottom)) continue;
        if (x.misses(tree.left, tree.left + band.histogram.width)) continue;
        double max_width = piece.mass > tree.heavy_mass ? tree.max_width / 64 : tree.max_width;
        bool is_fine = (x.high - x.low <= max_width || x.is_in_one_cell())
            && (y.high - y.low <= max_width || y.is_in_one_cell());
        if (is_fine || piece.mass <= tree.min_mass) {
            const double* point = point_of(tree, piece);
            band.deposit(piece, split_between_cells(tree, x, point),
                         split_between_cells(tree, y, point));
            continue;
        }
        for (uint64 map = 0; map < tree.map_count; ++map)
            stack[count++] = compose(piece, tree.maps[map]);
    }
    return band.deposited;
}
