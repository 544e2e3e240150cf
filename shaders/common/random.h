// The random generator: xoroshiro64* (Blackman and Vigna, "Scrambled Linear Pseudorandom Number
// Generators", 2021). It needs only 32-bit lanes, and a 32-bit state would repeat within a second.

// The generator's state, for each lane.
struct Random {
    Uint s0, s1;
};

FUNCTION Uint rotate_left(Uint bits, uint by) {
    return (bits << by) | (bits >> (32u - by));
}

// MurmurHash3's finaliser: a bijection in which every input bit affects every output bit.
FUNCTION Uint hash_mix(Uint bits) {
    bits = (bits ^ (bits >> 16u)) * 0x85EBCA6Bu;
    bits = (bits ^ (bits >> 13u)) * 0xC2B2AE35u;
    return bits ^ (bits >> 16u);
}

// Returns one of the 2^32 streams of a 64-bit key. No two lanes of a key start in the same state.
FUNCTION Random random_stream(uint key0, uint key1, Uint lane) {
    Random random;
    random.s0 = hash_mix(lane * 0x9E3779B9u + key0);
    random.s1 = hash_mix(random.s0 + key1) | 1u; // An all-zero state would stay zero.
    return random;
}

// Returns the 32 random bits of this state. It does not advance the generator.
FUNCTION Uint random_bits(Random random) {
    return random.s0 * 0x9E3779BBu;
}

FUNCTION Random random_next(Random random) {
    Uint mixed = random.s0 ^ random.s1;
    random.s0 = rotate_left(random.s0, 26u) ^ mixed ^ (mixed << 9u);
    random.s1 = rotate_left(mixed, 13u);
    return random;
}
