// flam3's variations. The CPU's main library holds these alone.

#include "variations/flam3/radial.h"
#include "variations/flam3/angular.h"
#include "variations/flam3/waves.h"
#include "variations/flam3/piecewise.h"
#include "variations/flam3/analytic.h"
#include "variations/flam3/coordinates.h"
#include "variations/flam3/roots.h"
#include "variations/flam3/noise.h"
