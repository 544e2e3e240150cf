// Table look-ups for SIMD lanes. Each field of a table has its own row. A small table's row then
// fits in a few registers, and a look-up is a permute instead of a gather.

enum Row : uint { THRESHOLD_ROW, ALIAS_ROW };

constexpr uint SHORTEST_ROW = 64; // Rows are padded to this, so whole vectors can be read.

// An alias table: a row of thresholds, followed by a row of aliases.
struct TableRows {
    const uint* words;
    uint length; // words in a row: the number of columns, but at least SHORTEST_ROW
    uint shift;  // a random word, shifted right by this, is a column
};

constexpr uint ANY_SIZE = 0;

// An alias table of at most SIZE columns. That bound picks the instruction for look-ups.
template <uint SIZE> struct SizedTables : TableRows {
    uint row_length() const { return SIZE == ANY_SIZE ? length : SHORTEST_ROW; }
};

FUNCTION Uint gather(const uint* row, Uint index) {
#if defined(__AVX512F__)
    return (Uint)_mm512_mask_i32gather_epi32(__m512i{}, 0xFFFF, (__m512i)index, row, 4);
#elif defined(__AVX2__)
    return (Uint)_mm256_i32gather_epi32((const int*)row, (__m256i)index, 4);
#else
    return Uint{row[index[0]], row[index[1]], row[index[2]], row[index[3]]};
#endif
}

template <uint SIZE> FUNCTION Uint look_up(const uint* row, Uint index) {
    if constexpr (SIZE == ANY_SIZE) return gather(row, index);
#if defined(__AVX512F__)
    else if constexpr (SIZE == 16)
        return (Uint)_mm512_maskz_permutexvar_epi32(0xFFFF, (__m512i)index, load<__m512i>(row));
    else if constexpr (SIZE == 32)
        return (Uint)_mm512_permutex2var_epi32(load<__m512i>(row), (__m512i)index,
                                               load<__m512i>(row + 16));
#elif defined(__AVX2__)
    else if constexpr (SIZE == 8)
        return (Uint)_mm256_permutevar8x32_epi32(load<__m256i>(row), (__m256i)index);
    else if constexpr (SIZE == 4)
        return (Uint)_mm256_permutevar_ps(_mm256_broadcast_ps((const __m128*)row), (__m256i)index);
#endif
    else {
        Uint low = look_up<SIZE / 2>(row, index), high = look_up<SIZE / 2>(row + SIZE / 2, index);
        return (index & (SIZE / 2)) == 0 ? low : high;
    }
}

template <uint SIZE> FUNCTION Uint look_up(SizedTables<SIZE> tables, Row row, Uint index) {
    return look_up<SIZE>(tables.words + row * tables.row_length(), index);
}

// A different alias table for each lane, which starts `offsets` words after the first table.
struct PerLaneTables : TableRows {
    Uint offsets;
};

FUNCTION Uint look_up(PerLaneTables tables, Row row, Uint index) {
    return gather(tables.words + row * tables.length, tables.offsets + index);
}

// Returns the shift. From AVX2 up it is a vector, because a shift by a vector takes one operation
// and a shift by a scalar takes two.
FUNCTION auto alias_shift(TableRows tables) {
#if defined(__AVX2__)
    Uint shifts = Uint{} + tables.shift;
    __asm__("" : "+v"(shifts));
    return shifts;
#else
    return tables.shift;
#endif
}

TABLE_FUNCTION Uint load_threshold(Tables tables, Uint column) {
    return look_up(tables, THRESHOLD_ROW, column);
}

TABLE_FUNCTION Uint load_alias(Tables tables, Uint column) {
    return look_up(tables, ALIAS_ROW, column);
}

// Calls `work` with the smallest SizedTables that holds the table.
template <class Work> FUNCTION void with_sized_tables(TableRows rows, Work work) {
    [[maybe_unused]] uint columns = 1u << (32 - rows.shift);
#if defined(__AVX2__)
    if (columns <= WIDTH) return work(SizedTables<WIDTH>{rows});
    if (columns <= 2 * WIDTH) return work(SizedTables<2 * WIDTH>{rows});
    if (columns <= 4 * WIDTH) return work(SizedTables<4 * WIDTH>{rows});
#endif
    work(SizedTables<ANY_SIZE>{rows});
}
