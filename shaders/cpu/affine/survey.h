// A rough survey of a 2D affine system, for a picture with few samples. It follows the methods of
// gpu_ifs/integrators/affine, in doubles, and leaves every hard case to those.

// A product of maps, with its change of the colour coordinate.
struct Word {
    double a, b, c, d, e, f;
    double color_scale, color_offset;

    Word after(const Word& inner) const {
        return {a * inner.a + b * inner.c,     a * inner.b + b * inner.d,
                c * inner.a + d * inner.c,     c * inner.b + d * inner.d,
                a * inner.e + b * inner.f + e, c * inner.e + d * inner.f + f,
                color_scale * inner.color_scale, color_scale * inner.color_offset + color_offset};
    }

    // Returns whether it has shrunk below float32's resolution, and forgotten its first colour.
    bool is_settled() const {
        return a * a + b * b + c * c + d * d < 0x1p-48 && color_scale < 0x1p-10;
    }
};

// A system's maps, and the alias table that chooses between them.
struct SurveyMaps {
    const Word* maps;
    const uint* choices; // a threshold and an alias for each column
    uint count, shift;

    const Word& random_map(uint64& state) const {
        state = state * 6364136223846793005u + 1442695040888963407u; // Knuth's generator.
        const uint bits = state >> 32, column = bits >> shift;
        const uint other = choices[2 * column + 1], is_own = bits < choices[2 * column];
        return maps[other ^ ((other ^ column) & -is_own)];
    }
};

// Writes `chains` independent points of the measure, and then walks on from each until there are
// `count`. The cloud's rows are x, y and colour. Returns the steps that the slowest chain took to
// settle, or 0 if that was over `most_steps`.
EXPORT uint walk_cloud(const SurveyMaps* system, uint chains, uint most_steps, double* cloud,
                       uint count) {
    const SurveyMaps from = *system;
    double *x = cloud, *y = x + count, *color = y + count;
    uint64 state = 1;
    uint longest = 0;
    for (uint chain = 0; chain < chains; ++chain) {
        Word word = from.random_map(state);
        uint steps = 1;
        for (; !word.is_settled(); ++steps) {
            if (steps == most_steps) return 0;
            word = word.after(from.random_map(state));
        }
        longest = steps > longest ? steps : longest;
        x[chain] = word.e, y[chain] = word.f, color[chain] = word.color_offset;
    }
    for (uint to = chains, at = 0; to < count; ++to, ++at) {
        const Word& map = from.random_map(state);
        x[to] = map.a * x[at] + map.b * y[at] + map.e;
        y[to] = map.c * x[at] + map.d * y[at] + map.f;
        color[to] = map.color_scale * color[at] + map.color_offset;
    }
    return longest;
}

// Grows a hull, whose corners have the rows x and y, by at most `rounds` rounds of the maps. It
// stops once a round gains no more than `tolerance`. Returns the last round's gain.
// `sources` gives, for each direction and map, the first of the two corners that may go farthest.
EXPORT double grow_hull(const SurveyMaps* system, const double* directions, const uint* sources,
                        double* corners, uint count, uint rounds, double tolerance) {
    const SurveyMaps from = *system;
    double *x = corners, *y = corners + count, gain;
    do {
        gain = 0;
        for (uint corner = 0; corner < count; ++corner) {
            const double u = directions[corner], v = directions[count + corner];
            double reach = u * x[corner] + v * y[corner];
            const double before = reach;
            for (uint k = 0; k < 2 * from.count; ++k) {
                const Word& map = from.maps[k / 2];
                const uint source = (sources[corner * from.count + k / 2] + k % 2) & (count - 1);
                const double p = map.a * x[source] + map.b * y[source] + map.e;
                const double q = map.c * x[source] + map.d * y[source] + map.f;
                if (u * p + v * q <= reach) continue;
                reach = u * p + v * q, x[corner] = p, y[corner] = q;
            }
            gain = reach - before > gain ? reach - before : gain;
        }
    } while (--rounds && gain > tolerance && gain < 1e6);
    return gain;
}
