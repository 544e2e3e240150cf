// The variations: the nonlinear part of a flame's map (Draves and Reckase, "The Fractal Flame
// Algorithm", 2008). Each returns its term of the new point, which is usually `weight` times a
// function of x and y. Here, as in a .flame file, y points down.
//
// These files are the only list of variations. Python reads the names, parameters and defaults from
// this text, so each PARAMETER must be an unconditional statement of its own. The first line of the
// comment directly above a variation is its documentation: one whole sentence, for artists.
//
// A variation whose name begins with pre_ is added to the input of the others, not to their output.
// Each pre_ variation sees the result of those before it.
//
// The target supplies VARIATION_NAMED, and load_param for its XformParams.

#define VARIATION(name) VARIATION_NAMED(vary_##name)
#define VARIATION_ARGUMENTS \
    XformParams params, uint slot, Xform xform, Real x, Real y, Real weight, INOUT(Random) random

// Reads the variation's next parameter. `fallback` is its value where a file gives none.
#define PARAMETER(name, fallback) load_param(params, ++slot)

// The four statements below do nothing on a device. Python reads them from a variation's body,
// where each stands on a line of its own and ends in a semicolon.

// Declares another spelling that files use for the variation, or for one of its parameters.
#define ALIAS(other_name, our_name)

// Gives a parameter's default in one dialect, where that differs from the default in PARAMETER.
// The dialect is flam3, apophysis, fractorium or jwildfire.
#define DEFAULT_IN(dialect, parameter, value)

// Marks a variation that reads or writes z. No variation has this mark yet, and the flame kernels
// do not yet carry z.
#define USES_Z

// Marks a variation that sets the walker's colour. No variation has this mark yet, and the flame
// kernels do not yet carry a variation's colour.
#define SETS_COLOR

#include "variations/radial.h"
#include "variations/angular.h"
#include "variations/waves.h"
#include "variations/piecewise.h"
#include "variations/analytic.h"
#include "variations/coordinates.h"
#include "variations/roots.h"
#include "variations/noise.h"
