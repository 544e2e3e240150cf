// Fits maps to a target shape by iterated closest points: it moves them until their copies of the
// shape lie on it and cover it. Both directions of the distance need only the shape's table of
// nearest points, because the nearest point of a copy is found through the map's inverse.
// Coordinates are in pixels.

// The target shape, and the settings of the fit.
struct FitInputs {
    const uint* nearest;             // each cell's nearest lit cell: column + (row << 16)
    const float* sources;            // points of the shape to map: every x, then every y
    const float* targets;            // points of the shape to cover, in the same layout
    const float* distance_limits;    // each target's distance from the copies of other maps
    uint source_count, target_count; // multiples of 16
    uint width, height;
    float center_x, center_y;        // the origin, in cells
    float stray_weight;              // cost of leaving the shape, relative to leaving it uncovered
    // Beyond this distance the cost is logarithmic, so that outliers do not drag a map.
    float softness;
    float max_stretch; // the largest singular value that a map may have
};

// An affine map that is being fitted, stored row by row.
struct FitMap {
    float a, b, e, c, d, f;
};

FUNCTION float sum_lanes(Real lanes) {
    float total = 0;
    for (uint lane = 0; lane < WIDTH; ++lane) total += lanes[lane];
    return total;
}

FUNCTION Point nearest_point(const FitInputs& fit, Point p) {
    Uint column = to_uint(min_of(max_of(p.x + fit.center_x, 0.0f), fit.width - 1.0f));
    Uint row = to_uint(min_of(max_of(p.y + fit.center_y, 0.0f), fit.height - 1.0f));
    Uint found = gather(fit.nearest, row * fit.width + column);
    return point(to_real(found & 0xFFFFu) + (0.5f - fit.center_x),
                 to_real(found >> 16u) + (0.5f - fit.center_y));
}

FUNCTION Point residual_of(FitMap map, Point from, Point to) {
    return point(to.x - (map.a * from.x + map.b * from.y + map.e),
                 to.y - (map.c * from.x + map.d * from.y + map.f));
}

FUNCTION Point point_at(const float* points, uint count, uint index) {
    return point(load<Real>(points + index), load<Real>(points + count + index));
}

// The sums for weighted least squares. They give the change of a map that best cancels its
// residuals.
struct LeastSquares {
    Real xx = {}, xy = {}, yy = {}, x = {}, y = {}, one = {}, rhs_x[3] = {}, rhs_y[3] = {};

    INLINED void add(Point from, Point residual, Real weight) {
        Real wx = weight * from.x, wy = weight * from.y;
        xx += wx * from.x, xy += wx * from.y, yy += wy * from.y, x += wx, y += wy, one += weight;
        rhs_x[0] += wx * residual.x, rhs_x[1] += wy * residual.x, rhs_x[2] += weight * residual.x;
        rhs_y[0] += wx * residual.y, rhs_y[1] += wy * residual.y, rhs_y[2] += weight * residual.y;
    }

    void apply_step(FitMap& map, float max_stretch) const {
        const float overshoot = 1.6f; // Closest points always give too short a step.
        float weight = sum_lanes(one), mx = sum_lanes(x) / weight, my = sum_lanes(y) / weight;
        float p = sum_lanes(xx) / weight - mx * mx + 1, r = sum_lanes(yy) / weight - my * my + 1;
        float q = sum_lanes(xy) / weight - mx * my;
        for (uint axis = 0; axis < 2; ++axis) {
            const Real* sums = axis ? rhs_y : rhs_x;
            float *row = &map.a + 3 * axis, shift = sum_lanes(sums[2]) / weight;
            float u = sum_lanes(sums[0]) / weight - mx * shift;
            float v = sum_lanes(sums[1]) / weight - my * shift;
            float by_x = (r * u - q * v) / (p * r - q * q),
                  by_y = (p * v - q * u) / (p * r - q * q);
            row[0] += overshoot * by_x, row[1] += overshoot * by_y;
            row[2] += overshoot * (shift - by_x * mx - by_y * my);
        }
        Real turning = norm_of(splat(map.a + map.d), splat(map.c - map.b));
        Real mirroring = norm_of(splat(map.a - map.d), splat(map.c + map.b));
        float shrink = 1 / max_of((turning + mirroring) / (2 * max_stretch), 1.0f)[0];
        map.a *= shrink, map.b *= shrink, map.c *= shrink, map.d *= shrink;
    }
};

// Writes three rows: each target's distance from the map's copy of the shape, and then the x and
// the y of the shape's point whose image is nearest to that target.
static void find_distances(const FitInputs& fit, const FitMap map, float* distances) {
    // The inverse is damped, so that a flat map gives the nearest point of its line.
    float p = map.a * map.a + map.c * map.c + 1e-4f, r = map.b * map.b + map.d * map.d + 1e-4f;
    float q = map.a * map.b + map.c * map.d, scale = 1 / (p * r - q * q);
    for (uint i = 0, count = fit.target_count; i < count; i += WIDTH) {
        Point target = point_at(fit.targets, count, i);
        Real x = target.x - map.e, y = target.y - map.f;
        Real u = scale * (map.a * x + map.c * y), v = scale * (map.b * x + map.d * y);
        Point origin = nearest_point(fit, point(r * u - q * v, p * v - q * u));
        Point residual = residual_of(map, origin, target);
        store(distances + i, norm_of(residual.x, residual.y));
        store(distances + count + i, origin.x);
        store(distances + 2 * count + i, origin.y);
    }
}

// If `moves` is set, moves the map towards the shape and towards the targets that it is nearest to,
// and returns 0. Otherwise, returns the cost of its copy straying from the shape.
static float refine_map(const FitInputs& fit, FitMap& fit_map, const float* distances,
                        const float* minima, bool moves) {
    const FitMap map = fit_map;
    const uint sources = fit.source_count, targets = fit.target_count;
    const float softness = fit.softness, share = fit.stray_weight * targets / sources;
    auto weight_of = [&](Real distance) {
        return 1.0f / ((distance + softness) * (distance + 0.7f));
    };
    LeastSquares solver;
    Real cost = {};
    for (uint i = 0; i < sources; i += WIDTH) {
        Point from = point_at(fit.sources, sources, i), back = residual_of(map, from, Point{});
        Point residual = sum_of(back, nearest_point(fit, point(-back.x, -back.y)));
        Real distance = norm_of(residual.x, residual.y);
        if (moves) solver.add(from, residual, share * weight_of(distance));
        else cost += log2(1.0f + distance * (1 / softness));
    }
    if (!moves) return sum_lanes(cost) / sources;
    for (uint i = 0; i < targets; i += WIDTH) {
        Point from = point_at(distances + targets, targets, i);
        Real distance = load<Real>(distances + i), weight = weight_of(distance);
        solver.add(from, residual_of(map, from, point_at(fit.targets, targets, i)),
                   distance <= load<Real>(minima + i) ? weight : 0.0f);
    }
    solver.apply_step(fit_map, fit.max_stretch);
    return 0;
}

// Refines `systems` systems of `count` maps each. It writes each system's cost, and each map's cost
// of straying. `distances` has rows of target_count floats: three for each map, and one more. On
// return they hold the values of the last system.
EXPORT void refine_maps(const FitInputs* inputs, FitMap* maps, uint systems, uint count, uint steps,
                        float* distances, float* costs, float* stray_costs) {
    const FitInputs fit = *inputs;
    const uint targets = fit.target_count;
    float* minima = distances + 3 * targets * count;
    for (uint system = 0; system < systems; ++system, maps += count, stray_costs += count) {
        for (uint step = 0; step <= steps; ++step) {
            __builtin_memcpy(minima, fit.distance_limits, targets * sizeof(float));
            for (uint map = 0; map < count; ++map) {
                find_distances(fit, maps[map], distances + 3 * targets * map);
                for (uint i = 0; i < targets; i += WIDTH) {
                    Real distance = load<Real>(distances + 3 * targets * map + i);
                    Real old = load<Real>(minima + i);
                    store(minima + i, distance < old ? distance : old);
                }
            }
            for (uint map = 0; map < count; ++map)
                stray_costs[map] =
                    refine_map(fit, maps[map], distances + 3 * targets * map, minima, step < steps);
        }
        Real uncovered = {};
        for (uint i = 0; i < targets; i += WIDTH)
            uncovered += log2(1.0f + load<Real>(minima + i) * (1 / fit.softness));
        costs[system] = sum_lanes(uncovered) / targets;
        for (uint map = 0; map < count; ++map) costs[system] += fit.stray_weight * stray_costs[map];
    }
}
