// CUDA's look-ups in the alias table. A column's threshold and alias are read as one 64-bit number,
// because a separate second load would wait for the first.

#define alias_shift(tables) tables.shift
#define load_choice(tables, column) ((const uint64*)tables.choices)[column]
#define load_threshold(tables, column) uint(load_choice(tables, column))
#define load_alias(tables, column) uint(load_choice(tables, column) >> 32u)
