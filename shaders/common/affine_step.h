// One step of the chaos game for an affine system.
//
// The target supplies min_of, max_of and the struct Map.

// A point that moves over the attractor, with its colour coordinate. Only a 3D system uses z.
struct AffineWalker {
    Real x, y, color, z;
};

FUNCTION AffineWalker apply_map(Map map, AffineWalker walker) {
    AffineWalker moved;
    moved.x = map.a * walker.x + (map.b * walker.y + map.e);
    moved.y = map.c * walker.x + (map.d * walker.y + map.f);
    moved.z = walker.z;
    moved.color = map.color_scale * walker.color + map.color_offset;
    return moved;
}

// Applies a 3D map. In `z_terms`, a and b are the coefficients of z in the new x and y; c, d and e
// are the coefficients of x, y and z in the new z; and f is the offset of z.
FUNCTION AffineWalker apply_map_3d(Map map, Map z_terms, AffineWalker walker) {
    AffineWalker moved = apply_map(map, walker);
    moved.x += z_terms.a * walker.z;
    moved.y += z_terms.b * walker.z;
    moved.z = z_terms.c * walker.x + (z_terms.d * walker.y + (z_terms.e * walker.z + z_terms.f));
    return moved;
}

// Clamps a position to a finite range. An unbounded attractor can throw a walker past the range of
// float32, and a NaN would never recover. Only bounded attractors use tiles, so the loop for tiles
// skips this.
FUNCTION AffineWalker clamp_finite(AffineWalker walker) {
    walker.x = max_of(min_of(walker.x, 1e30f), -1e30f);
    walker.y = max_of(min_of(walker.y, 1e30f), -1e30f);
    walker.z = max_of(min_of(walker.z, 1e30f), -1e30f);
    return walker;
}
