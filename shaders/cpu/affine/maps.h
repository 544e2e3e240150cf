// Chooses an affine system's maps for SIMD lanes, and loads them from the layout that is fastest
// for their number.

// An affine system's maps in two layouts, and the alias table that chooses between the maps.
struct AffineMaps {
    TableRows choices;
    const uint* rows;     // a row of SHORTEST_ROW words for each coefficient
    const float* records; // MAP_WORDS floats for each map, as on a GPU
    uint count;
    uint is_3d;           // If set, as many rows and records again follow, for the z terms.
};

// Up to four maps are chosen two at a time, which halves the cost of choosing. Their alias table
// then holds the 16 pairs, numbered first + 4 * second.
constexpr uint PAIRED_MAPS = 4;

// Writes `count` map indices, each times SCALE, and perhaps one vector more. Choosing in a separate
// loop from stepping leaves both loops enough registers, and a step never waits for its map.
template <uint SCALE>
NOT_INLINED static void choose_maps(const AffineMaps& maps, Random& state, uint* chosen,
                                    uint count) {
    const bool is_paired = maps.count <= PAIRED_MAPS;
    Random random = state;
    with_sized_tables(maps.choices, [&](auto choices) INLINED {
        for (uint* end = chosen + count; chosen < end; random = random_next(random)) {
            Uint choice = choose_map(choices, random_bits(random));
            if (is_paired) {
                store(chosen, choice % PAIRED_MAPS * SCALE), chosen += WIDTH;
                choice /= PAIRED_MAPS;
            }
            store(chosen, choice * SCALE), chosen += WIDTH;
        }
    });
    state = random;
}

// An affine map for each lane, and its change of the colour coordinate.
struct Map {
    Real a, b, c, d, e, f;
    Real color_scale, color_offset;
};

constexpr uint MAP_WORDS = 8;

// The layout for a few maps: each coefficient is looked up in its own row, by a permute.
template <uint SIZE> struct MapRows {
    static constexpr uint SCALE = 1;
    const uint* rows;

    INLINED MapRows z_terms() const { return {rows + MAP_WORDS * SHORTEST_ROW}; }

    INLINED Map at(const uint* chosen) const {
        auto row = [&](uint k) INLINED {
            return (Real)look_up<SIZE>(rows + k * SHORTEST_ROW, load<Uint>(chosen));
        };
        return {row(0), row(1), row(2), row(3), row(4), row(5), row(6), row(7)};
    }
};

// The layout for many maps: each lane's record is read whole, and the records are transposed. That
// is several times faster than a gather for each coefficient.
struct MapRecords {
    static constexpr uint SCALE = MAP_WORDS;
    const float* records;
    uint count;

    INLINED MapRecords z_terms() const { return {records + count * MAP_WORDS, count}; }

    INLINED Map at(const uint* chosen) const {
        Real words[MAP_WORDS];
        for (uint k = 0; k < MAP_WORDS; ++k)
            words[k] = load_quads(records + k / 4 * 4, chosen + k % 4);
        transpose(words[0], words[1], words[2], words[3]);
        transpose(words[4], words[5], words[6], words[7]);
        return {words[0], words[1], words[2], words[3], words[4], words[5], words[6], words[7]};
    }

    // Loads four words from the record of every fourth lane.
    FUNCTION Real load_quads(const float* words, const uint* chosen) {
        typedef float Quad __attribute__((vector_size(16)));
        auto quad = [&](uint k) INLINED { return load<Quad>(words + chosen[4 * k]); };
#if defined(__AVX512F__)
        Real low = _mm512_insertf32x4(_mm512_castps128_ps512(quad(0)), quad(1), 1);
        return _mm512_insertf32x4(_mm512_insertf32x4(low, quad(2), 2), quad(3), 3);
#elif defined(__AVX2__)
        return _mm256_set_m128(quad(1), quad(0));
#else
        return quad(0);
#endif
    }
};

// Calls `work` with the maps in their fastest layout.
template <class Work> FUNCTION void with_map_layout(const AffineMaps& maps, Work work) {
#if defined(__AVX512F__)
    if (maps.count <= 16) return work(MapRows<16>{maps.rows});
    if (maps.count <= 32) return work(MapRows<32>{maps.rows});
    if (maps.count <= 64) return work(MapRows<64>{maps.rows});
#elif defined(__AVX2__)
    if (maps.count <= 4) return work(MapRows<4>{maps.rows});
    if (maps.count <= 8) return work(MapRows<8>{maps.rows});
#endif
    work(MapRecords{maps.records, maps.count});
}
