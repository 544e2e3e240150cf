// The variations: the nonlinear part of a flame's map (Draves and Reckase, "The Fractal Flame
// Algorithm", 2008). Each gives its share of the new point, which is usually `weight` times a
// function of x and y. Here, as in a .flame file, y points down.
//
// These files are the only list of them. gpu_ifs/model/variations.py reads the names, parameters
// and defaults from this text, so a PARAMETER must be a statement of its own, and unconditional.
// A variation whose name begins with pre_ is added to the others' input instead of their output.
//
// The target supplies VARIATION_NAMED, and load_setting for its Flame.

#define VARIATION(name) VARIATION_NAMED(vary_##name)
#define VARIATION_ARGUMENTS \
    XformParams params, uint slot, Xform xform, Real x, Real y, Real weight, INOUT(Random) random
#define PARAMETER(name, fallback) load_param(params, ++slot)

#include "variations/radial.h"
#include "variations/angular.h"
#include "variations/waves.h"
#include "variations/piecewise.h"
#include "variations/analytic.h"
#include "variations/coordinates.h"
#include "variations/roots.h"
#include "variations/noise.h"
