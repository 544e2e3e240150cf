// One step of an affine system's walker.
//
// The target supplies smaller, larger and the struct Map.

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

// `depth` holds in a to f what x and y take of z, what z takes of x, y and z, and z's offset.
FUNCTION AffineWalker apply_map_3d(Map map, Map z_terms, AffineWalker walker) {
    AffineWalker moved = apply_map(map, walker);
    moved.x += z_terms.a * walker.z;
    moved.y += z_terms.b * walker.z;
    moved.z = z_terms.c * walker.x + (z_terms.d * walker.y + (z_terms.e * walker.z + z_terms.f));
    moved.z = max_of(min_of(moved.z, 1e30f), -1e30f);
    return moved;
}

// An attractor with no bound can throw a walker past float32's range, and as NaN it would never
// come back. Tiles are only for bounded ones, so their loop does without this.
FUNCTION AffineWalker clamp_finite(AffineWalker walker) {
    walker.x = max_of(min_of(walker.x, 1e30f), -1e30f);
    walker.y = max_of(min_of(walker.y, 1e30f), -1e30f);
    return walker;
}
