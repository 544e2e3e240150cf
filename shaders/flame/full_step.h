// The step of a flame that needs more than flam3's: z, colours that variations set, hidden points,
// several final xforms or layers. Other flames take the steps of step.h, and pay nothing for this.
//
// The target runs the pre_ variations after `begin_xform`, and the others after `begin_sum`.

#define HIDDEN_MARK 0x2000000u
#define MAX_MEMORIES 16u // variations of one flame that remember something
#define FARTHEST_Z 1e18f // Its square still fits a float.

// What a walker holds beyond its FlameWalker.
struct WalkerExtras {
    Real z;
    Uint marks; // its direct colour, if it has one, and HIDDEN_MARK
};

// The values of Xform.color_type: how an xform changes the colour that is plotted.
#define DIFFUSION_COLOR 0u // It moves the place in the palette towards its own.
#define KEPT_COLOR 1u      // It leaves the colour as it looks.
#define CYCLIC_COLOR 2u    // It shifts the place in the palette, which wraps around.
#define TARGET_COLOR 3u    // It blends the colour towards target_rgb.
#define PALETTE_TARGET_COLOR 4u // It blends the colour towards that of its own place.
#define DISTANCE_COLOR 5u       // It looks the colour up by how far the point moved.
#define NO_COLOR 6u             // It is a stage of the view, which touches no colour.

// The rules for a variation's carried_z.
#define Z_DROPPED 0u
#define Z_WEIGHTED 1u
#define Z_KEPT 2u

FUNCTION WalkerExtras no_extras() {
    WalkerExtras extras;
    extras.z = ZERO;
    extras.marks = splat(0u);
    return extras;
}

// Returns a new walker's life in one of the layers. The xaos table's first rows start the layers,
// and no row leads out of one. The walkers are dealt in turn, which is steadier than chance.
FUNCTION Uint in_a_layer(Uint life, WorkItem item, Uint number, uint layers) {
    return life | (number + item.key0 % layers) % layers << ROW_SHIFT;
}

FUNCTION Real carried_z_of(uint rule, Real z, Real weight) {
    return rule == Z_DROPPED ? ZERO : rule == Z_WEIGHTED ? weight * z : z;
}

FUNCTION Real level_of(Uint rgb, uint shift) { return to_real((rgb >> shift) & 255u); }

FUNCTION Uint blended_rgb(Uint from, Uint to, Real share) {
    return direct_rgb(lerp_of(level_of(from, 0u), level_of(to, 0u), share),
                      lerp_of(level_of(from, 8u), level_of(to, 8u), share),
                      lerp_of(level_of(from, 16u), level_of(to, 16u), share));
}

// Returns a colour of the xform's layer. The layers' palettes follow one another.
FUNCTION Uint palette_rgb(Palette palette, Xform xform, Real coordinate) {
    Real position = palette_position(palette, coordinate);
    Uint index = to_uint(position), at = index + xform.layer * (palette_size(palette) + 1u);
    Uint color = load_any_color(palette, at);
    if (!is_interpolated(palette)) return color | DIRECT_RGB;
    return blended_rgb(color, load_any_color(palette, at + 1u), position - to_real(index));
}

FUNCTION Uint shown_rgb(Palette palette, Xform xform, Real color, WalkerExtras extras) {
    Uint looked_up = palette_rgb(palette, xform, color);
    return (extras.marks & DIRECT_RGB) != 0u ? extras.marks & ~HIDDEN_MARK : looked_up;
}

// Returns the moved colour in the dialect's own scale, which is the one that variations see.
FUNCTION Real moved_color(Xform xform, Real color) {
    if (xform.color_type == CYCLIC_COLOR)
        return fraction_of((color - xform.first_color) / xform.color_span + xform.color_amount);
    return (apply_color(xform, color) - xform.first_color) / xform.color_span;
}

FUNCTION StepState begin_xform(Xform xform, FlameWalker walker, WalkerExtras extras) {
    Point p = walker.position, moved = apply_affine(xform, p);
    StepState state;
    state.total = point3(moved.x + xform.xz * extras.z, moved.y + xform.yz * extras.z,
                         xform.zx * p.x + xform.zy * p.y + xform.zz * extras.z + xform.z_offset);
    state.source = state.total;
    state.color = moved_color(xform, walker.color);
    state.rgb = splat(0u);
    state.hidden = (extras.marks & HIDDEN_MARK) != 0u;
    state.remembered = point3(ZERO, ZERO, ZERO);
    state.remembered_color = ZERO;
    return state;
}

FUNCTION void begin_sum(INOUT(StepState) state) {
    state.source = state.total;
    state.total = point3(ZERO, ZERO, ZERO);
}

// Returns the direct colour that the xform's colour type gives a walker that moves to `to`, or 0.
FUNCTION Uint typed_rgb(Palette palette, Xform xform, FlameWalker walker, WalkerExtras extras,
                        Point3 to) {
    if (xform.color_type == DIFFUSION_COLOR || xform.color_type == CYCLIC_COLOR) return splat(0u);
    if (xform.color_type == NO_COLOR) return extras.marks & ~HIDDEN_MARK;
    Real place = splat(xform.own_color);
    if (xform.color_type == DISTANCE_COLOR) {
        Point3 jump = difference_of(to, lifted(walker.position, extras.z));
        place += xform.color_span * xform.color_amount * sqrt(dot_of(jump, jump));
        return palette_rgb(palette, xform, fraction_of(place));
    }
    Uint before = shown_rgb(palette, xform, walker.color, extras);
    if (xform.color_type == KEPT_COLOR) return before;
    Uint target = splat(xform.target_rgb);
    if (xform.color_type == PALETTE_TARGET_COLOR) target = palette_rgb(palette, xform, place);
    return blended_rgb(before, target, splat(xform.color_amount));
}

// Applies the post transform, and moves the walker to where the xform has taken it.
FUNCTION void end_xform(Palette palette, Xform xform, StepState state, INOUT(FlameWalker) walker,
                        INOUT(WalkerExtras) extras) {
    // A z that has run away must not spoil x and y through a coefficient of 0.
    Real z = abs(state.total.z) < FARTHEST_Z ? state.total.z : ZERO;
    Point p = xy_of(state.total), moved = apply_post_affine(xform, p);
    Point3 to = point3(moved.x + xform.post_xz * z, moved.y + xform.post_yz * z,
                       xform.post_zx * p.x + xform.post_zy * p.y + xform.post_zz * z +
                           xform.post_z_offset);
    Uint typed = typed_rgb(palette, xform, walker, extras, to);
    extras.marks = (state.rgb != 0u ? state.rgb : typed) | (state.hidden ? splat(HIDDEN_MARK) : 0u);
    extras.z = abs(to.z) < FARTHEST_Z ? to.z : ZERO;
    Real color = lerp_of(moved_color(xform, walker.color), state.color, splat(xform.direct_color));
    walker.color = xform.first_color + xform.color_span * (abs(color) < FAR_AWAY ? color : ZERO);
    walker.position = xy_of(to);
}

// Completes the step of a map, and returns whether to plot it.
FUNCTION Mask finish_full_step(uint plotted, Palette palette, Xform xform, StepState state,
                               INOUT(FlameWalker) walker, INOUT(WalkerExtras) extras,
                               INOUT(Random) random) {
    end_xform(palette, xform, state, walker, extras);
    Mask diverged = respawn_if_diverged(xform, walker.position, random);
    extras.z = diverged ? ZERO : extras.z;
    return count_step(plotted, xform, diverged, walker.life);
}

// Moves the plotted copy of a walker through a final xform, with that xform's chance.
FUNCTION void finish_final_xform(Palette palette, Xform xform, StepState state,
                                 INOUT(FlameWalker) shown, INOUT(WalkerExtras) extras,
                                 INOUT(Random) random) {
    FlameWalker moved = shown;
    WalkerExtras moved_extras = extras;
    end_xform(palette, xform, state, moved, moved_extras);
    Mask applies = random_uniform(random) < xform.visibility;
    shown.position = either(applies, moved.position, shown.position);
    shown.color = applies ? moved.color : shown.color;
    extras.z = applies ? moved_extras.z : extras.z;
    extras.marks = applies ? moved_extras.marks : extras.marks;
}

FUNCTION Mask is_hidden(WalkerExtras extras) { return (extras.marks & HIDDEN_MARK) != 0u; }

// Weights a colour by the xform's visibility. The levels are rounded, as faint maps need.
FUNCTION PackedHit hit_of_rgb(Xform xform, Uint rgb) {
    if (xform.visibility == 1.0f) return opaque_hit(rgb);
    uint hits = uint(xform.visibility * 255.0f + 0.5f);
    PackedHit hit;
    float share = float(hits) / 255.0f;
    hit.low = to_uint(share * level_of(rgb, 0u) + 0.5f);
    hit.low |= to_uint(share * level_of(rgb, 16u) + 0.5f) << 16u;
    hit.high = to_uint(share * level_of(rgb, 8u) + 0.5f) | hits << 16u;
    return hit;
}
