// The variations: the nonlinear part of a flame's map (Draves and Reckase, "The Fractal Flame
// Algorithm", 2008). Each returns its term of the new point, which is usually `weight` times a
// function of x and y. Here, as in a .flame file, y points down.
//
// The files that core.h and catalogue.h include are the only list of variations. Python reads the
// names, parameters and marks from their text. The first line of the comment directly above a
// variation is its documentation: one whole sentence, for artists.
//
// An xform sums its main variations. Any variation can also run before them as pre_NAME, or after
// them as post_NAME. There it is part of a chain: it reads the point so far, and replaces it.
//
// The target supplies DEFINE_VARIATION, DIALECT_OF, XformArgument, and load_param for its
// XformParams.

// All that a FULL_VARIATION may read and change besides its own term.
struct StepState {
    Point3 source; // what the main variations read
    Point3 total;  // the sum so far, or the point that a chain has reached
    Real color;    // the place in the palette, from 0 to 1
    Uint rgb;      // 0, or a colour from direct_rgb that is plotted in place of the palette's
    Mask hidden;   // whether the point goes unplotted. It stays so until a variation clears it.
    Point3 remembered; // With REMEMBERS, these two last from one use of the variation to the next.
    Real remembered_color;
};

#define DIRECT_RGB 0x1000000u

// Packs levels from 0 to 255 for StepState.rgb.
FUNCTION Uint direct_rgb(Real red, Real green, Real blue) {
    return to_uint(clamp_of(red + 0.5f, 0.0f, 255.0f)) |
           to_uint(clamp_of(green + 0.5f, 0.0f, 255.0f)) << 8u |
           to_uint(clamp_of(blue + 0.5f, 0.0f, 255.0f)) << 16u | DIRECT_RGB;
}

// The values of a variation's `prefix`, which tells how it was named.
#define NO_PREFIX 0u
#define PRE_PREFIX 1u
#define POST_PREFIX 2u

#define PLANE_ARGUMENTS                                                                           \
    XformParams params, uint slot, XformArgument xform, uint prefix, Real x, Real y, Real weight, \
        INOUT(Random) random
#define SPACE_ARGUMENTS PLANE_ARGUMENTS, Real z, Real carried_z
#define FULL_ARGUMENTS SPACE_ARGUMENTS, INOUT(StepState) state

// A variation of x and y, which returns a Point. In a 3D flame its z term is `carried_z`: 0, z or
// weight * z, by the dialect's rule and the marks below.
#define VARIATION(name) DEFINE_VARIATION(Point, vary_##name, PLANE)

// A variation that returns a Point3, whose x and y do not depend on z. A 2D flame drops its z.
#define LIFTING_VARIATION(name) DEFINE_VARIATION(Point3, vary_##name, SPACE)

// A variation that returns a Point3, and may use z and `state` freely. Its flame takes the slower
// steps of full_step.h.
#define FULL_VARIATION(name) DEFINE_VARIATION(Point3, vary_##name, FULL)

// Reads the variation's next parameter. `fallback` is its value where a file gives none. Each must
// be in an unconditional statement of its own.
#define PARAMETER(name, fallback) load_param(params, ++slot)

// Reads a parameter that other programs added to one of flam3's variations. Its default changes
// nothing, and is left out of the files that we write.
#define ADDED_PARAMETER(name, fallback) load_param(params, ++slot)

// Tells whether the flame follows this program, for the variations on which programs disagree.
// Apophysis counts as fractorium too. It is a plain bool.
#define IN_DIALECT(dialect) ((DIALECT_OF(xform) & DIALECT_##dialect) != 0u)
#define DIALECT_fractorium 1u
#define DIALECT_jwildfire 2u
#define DIALECT_apophysis 4u

// The marks below do nothing on a device. Each stands in a variation's body as a statement.

// Declares another spelling that files use for the variation, or for one of its parameters.
#define ALIAS(other_name, our_name)

// Declares the only spelling that one program reads, which we then write for it.
#define NAME_IN(dialect, its_name, our_name)

// Gives a parameter's default in one dialect, where that differs from the default in PARAMETER.
// With pre_ or post_ before the parameter's name, it is for that form alone.
#define DEFAULT_IN(dialect, parameter, value)

// Marks a variation that only one of fractorium and jwildfire has.
#define ONLY_IN(dialect)

// Makes carried_z be weight * z. Without a mark, Fractorium has 0, and JWildfire has weight * z if
// the flame preserves z. A pre_ or post_ form keeps z as it is, unless Fractorium carries it.
#define CARRIES_Z(dialect)

// Makes carried_z be 0 even if the flame preserves z.
#define DROPS_Z(dialect)

// Marks a variation whose pre_ and post_ forms add their term to the point, as blurs do.
#define ADDS_IN_CHAIN

// Marks a variation that can lift a flat flame out of its plane.
#define USES_Z

// Marks a variation that changes state.color or state.rgb.
#define SETS_COLOR

// Marks a variation that uses state.remembered, always or where a parameter reaches this value.
#define REMEMBERS
#define REMEMBERS_IF(parameter, value)

// Gives the most turns that a variation's loops take in all. Some drivers limit those of a launch.
#define MAX_TURNS(count)

// Marks a variation whose pattern is not its program's, as that comes from a table or a generator
// that we lack. A file that uses it gets a warning, unless this parameter has this value.
#define OWN_PATTERN
#define OWN_PATTERN_UNLESS(parameter, value)

// Marks a stage of the view, which is run like a variation but which no file can name.
#define INTERNAL
