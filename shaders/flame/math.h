// Points and elementary functions for the variations. The trigonometry uses our own
// polynomials, because GLSL promises no accuracy for it and SIMD lanes have none built in.
//
// The target supplies splat, to_real, sqrt, abs, floor, trunc, round_even, log2 and exp2.

// Marks a function that the CPU's catalogue calls instead of inlining, to be built in time.
#ifndef COSTLY_FUNCTION
#define COSTLY_FUNCTION FUNCTION
#define COSTLY_FUNCTION_OF_STATE FUNCTION
#endif

#define PI 3.14159265f
#define TAU 6.28318531f
#define TINY 1e-10f    // flam3 adds this to a divisor that may be zero.
#define FAR_AWAY 1e30f // This stands for infinity. A walker that gets here has diverged.

#define DOUBLE_EPSILON 2.22044605e-16f // Fractorium puts this in place of a 0 that it cannot use.

// A point, or the complex number x + iy.
struct Point {
    Real x, y;
};

FUNCTION Point point(Real x, Real y) {
    Point result;
    result.x = x;
    result.y = y;
    return result;
}

FUNCTION Point scaled(Real factor, Point p) { return point(factor * p.x, factor * p.y); }
FUNCTION Point sum_of(Point p, Point q) { return point(p.x + q.x, p.y + q.y); }
FUNCTION Point difference_of(Point p, Point q) { return point(p.x - q.x, p.y - q.y); }
FUNCTION Real dot_of(Point p, Point q) { return p.x * q.x + p.y * q.y; }
FUNCTION Point swap_xy(Point p) { return point(p.y, p.x); }
FUNCTION Real norm_squared(Real x, Real y) { return x * x + y * y; }
FUNCTION Real norm_of(Real x, Real y) { return sqrt(x * x + y * y); }

FUNCTION Point complex_mul(Point p, Point q) {
    return point(p.x * q.x - p.y * q.y, p.x * q.y + p.y * q.x);
}

FUNCTION Point complex_inverse(Point p) {
    return scaled(1.0f / norm_squared(p.x, p.y), point(p.x, -p.y));
}

FUNCTION Point complex_div(Point p, Point q) { return complex_mul(p, complex_inverse(q)); }

// Returns `p` where the condition holds, and `q` elsewhere.
FUNCTION Point either(Mask condition, Point p, Point q) {
    return point(condition ? p.x : q.x, condition ? p.y : q.y);
}

struct Point3 {
    Real x, y, z;
};

FUNCTION Point3 point3(Real x, Real y, Real z) {
    Point3 result;
    result.x = x;
    result.y = y;
    result.z = z;
    return result;
}

FUNCTION Point3 lifted(Point p, Real z) { return point3(p.x, p.y, z); }
FUNCTION Point xy_of(Point3 p) { return point(p.x, p.y); }
FUNCTION Point3 scaled(Real by, Point3 p) { return point3(by * p.x, by * p.y, by * p.z); }
FUNCTION Point3 sum_of(Point3 p, Point3 q) { return point3(p.x + q.x, p.y + q.y, p.z + q.z); }
FUNCTION Point3 difference_of(Point3 p, Point3 q) { return sum_of(p, point3(-q.x, -q.y, -q.z)); }
FUNCTION Real dot_of(Point3 p, Point3 q) { return p.x * q.x + p.y * q.y + p.z * q.z; }

FUNCTION Point3 either(Mask condition, Point3 p, Point3 q) {
    return lifted(either(condition, xy_of(p), xy_of(q)), condition ? p.z : q.z);
}

#define ZERO splat(0.0f)
#define ONE splat(1.0f)

FUNCTION Real negated_if(Mask condition, Real value) { return condition ? -value : value; }
FUNCTION Real squared(Real value) { return value * value; }
FUNCTION Real lerp_of(Real from, Real to, Real share) { return from + share * (to - from); }
FUNCTION Real sign_of(Real value) { return value > 0.0f ? ONE : value < 0.0f ? -ONE : ZERO; }
FUNCTION Real fraction_of(Real value) { return value - floor(value); }
FUNCTION Mask is_odd_number(Real whole) { return whole != 2.0f * floor(0.5f * whole); }

// Keeps a value between two limits, each a float or a Real. NaN becomes `low`.
#define clamp_of(value, low, high) min_of(max_of(value, low), high)

// Returns the nearest whole number, with halves rounded up.
FUNCTION Real rounded(Real value) { return floor(value + 0.5f); }

// Returns a divisor that is safe: TINY in place of 0.
FUNCTION Real nonzero(Real value) { return value == 0.0f ? splat(TINY) : value; }

// Returns the nearest whole number other than 0.
FUNCTION Real nonzero_whole(Real value) {
    return abs(value) < 0.5f ? negated_if(value < 0.0f, ONE) : rounded(value);
}

// Divides one complex number by another, and gives 0 where that is 0.
FUNCTION Point complex_div_or_zero(Point p, Point q) {
    return either(dot_of(q, q) == 0.0f, point(ZERO, ZERO), complex_div(p, q));
}

// Returns the remainder with the sign of `period`.
FUNCTION Real modulo_of(Real value, Real period) { return value - period * floor(value / period); }

// Returns the remainder with the sign of `value`, as C's fmod does.
FUNCTION Real fmod_of(Real value, Real period) {
    return value - period * trunc(value / period);
}

// Returns (cos, sin) of an angle in turns, where 1 is a full circle. It reduces the angle to within
// a quarter turn of 0, and uses Taylor series.
COSTLY_FUNCTION Point cos_sin_turns(Real turns) {
    Real halves = round_even(2.0f * turns), odd = halves - 2.0f * floor(0.5f * halves);
    Real t = TAU * (turns - 0.5f * halves), s = t * t;
    Real sine_tail = -1.98412698e-4f + s * (2.75573192e-6f + s * -2.4658e-8f);
    Real cosine_tail = -1.38888889e-3f + s * (2.48015873e-5f + s * -2.7049e-7f);
    Real cos_t = 1.0f + s * (-0.5f + s * (4.16666667e-2f + s * cosine_tail));
    Real sin_t = t + t * s * (-0.166666667f + s * (8.33333333e-3f + s * sine_tail));
    return scaled(1.0f - 2.0f * odd, point(cos_t, sin_t));
}

// Returns (cos, sin) of an angle in radians. As a float, a huge angle is always a whole number of
// turns. So the low part of 1/tau is added after the whole turns are dropped, which scatters such
// angles over the circle as a double would.
FUNCTION Point cos_sin(Real angle) {
    Real turns = angle * 0.159154937f;
    return cos_sin_turns(turns - round_even(turns) + angle * 6.42063824e-9f);
}

FUNCTION Real sin_of(Real angle) { return cos_sin(angle).y; }
FUNCTION Real cos_of(Real angle) { return cos_sin(angle).x; }
FUNCTION Point from_polar(Real radius, Real angle) { return scaled(radius, cos_sin(angle)); }

FUNCTION Real tan_of(Real angle) {
    Point unit = cos_sin(angle);
    return unit.y / unit.x;
}

// Returns C's atan2(y, x): the angle from the x axis, in [-pi, pi]. The polynomial is Abramowitz
// and Stegun's 4.4.49.
COSTLY_FUNCTION Real atan2_from_x(Real x, Real y) {
    Mask steep = abs(y) > abs(x);
    Real rise = steep ? abs(x) : abs(y), run = steep ? abs(y) : abs(x);
    Real t = rise / max_of(run, 1e-37f), s = t * t;
    Real tail = -0.0752896400f + s * (0.0429096138f + s * (-0.0161657367f + s * 0.0028662257f));
    tail = 0.1999355085f + s * (-0.1420889944f + s * (0.1065626393f + s * tail));
    Real angle = t + t * s * (-0.3333314528f + s * tail);
    angle = steep ? 0.5f * PI - angle : angle;
    return negated_if(y < 0.0f, x < 0.0f ? PI - angle : angle);
}

// Returns C's atan2(x, y): the angle from the y axis, which the older variations use.
FUNCTION Real atan2_from_y(Real x, Real y) { return atan2_from_x(y, x); }

FUNCTION Real atan_of(Real slope) { return atan2_from_x(ONE, slope); }

// These two are NaN outside -1 to 1.
FUNCTION Real asin_of(Real sine) { return atan2_from_x(sqrt((1.0f - sine) * (1.0f + sine)), sine); }
FUNCTION Real acos_of(Real cosine) { return 0.5f * PI - asin_of(cosine); }

COSTLY_FUNCTION Real exp_of(Real value) { return exp2(1.44269504f * value); }

COSTLY_FUNCTION Real log_of(Real value) {
    return value > 0.0f ? 0.693147181f * log2(value) : splat(-FAR_AWAY);
}

// Returns a power of a base that is not negative.
FUNCTION Real pow_of(Real base, Real exponent) { return exp_of(exponent * log_of(base)); }

// Returns C's pow: a negative base has a power only if the exponent is whole.
FUNCTION Real signed_pow(Real base, Real exponent) {
    Real size = pow_of(abs(base), exponent);
    Real of_negative = exponent == floor(exponent) ? size : not_a_number();
    return base < 0.0f ? negated_if(is_odd_number(exponent), of_negative) : size;
}

FUNCTION Point complex_log(Point p) {
    return point(0.5f * log_of(norm_squared(p.x, p.y)), atan2_from_x(p.x, p.y));
}

FUNCTION Point complex_exp(Point p) { return from_polar(exp_of(p.x), p.y); }

// Returns the square root whose real part is not negative.
FUNCTION Point complex_sqrt(Point p) {
    Real larger = sqrt(0.5f * (norm_of(p.x, p.y) + abs(p.x)));
    Real smaller = 0.5f * abs(p.y) / nonzero(larger);
    Point root = either(p.x < 0.0f, point(smaller, larger), point(larger, smaller));
    return point(root.x, negated_if(p.y < 0.0f, root.y));
}

// The hyperbolic sine and cosine of one number.
struct SinhCosh {
    Real sinh_value, cosh_value;
};

// Returns sinh and cosh. They level off before their squares would overflow a float, so that their
// ratios stay right. They become NaN only where a double would overflow.
COSTLY_FUNCTION SinhCosh sinh_cosh(Real value) {
    Real half_exp = 0.5f * exp_of(max_of(min_of(value, 40.0f), -40.0f));
    Real half_inverse = 0.25f / half_exp;
    half_exp = abs(value) < 710.0f ? half_exp : not_a_number();
    // Near zero, sinh uses a series, because the difference of the exponentials cancels.
    Real s = value * value;
    Real series = value + value * s * (0.166666667f + s * 8.33333333e-3f);
    SinhCosh result;
    result.sinh_value = s < 0.04f ? series : half_exp - half_inverse;
    result.cosh_value = half_exp + half_inverse;
    return result;
}

FUNCTION Real tanh_of(Real value) {
    SinhCosh hyper = sinh_cosh(clamp_of(value, -20.0f, 20.0f));
    return hyper.sinh_value / hyper.cosh_value;
}

// Advances the generator, and returns a uniform number in [0, 1).
COSTLY_FUNCTION_OF_STATE Real random_uniform(INOUT(Random) random) {
    random = random_next(random);
    return to_real(random_bits(random) >> 8u) * (1.0f / 16777216.0f);
}

// Returns a whole number from 0 to just under `count`.
FUNCTION Real random_below(Real count, INOUT(Random) random) {
    return floor(count * random_uniform(random));
}

FUNCTION Mask random_coin(INOUT(Random) random) { return random_uniform(random) < 0.5f; }

// Returns a roughly Gaussian number from -2 to 2: the sum of four uniform numbers, minus 2.
FUNCTION Real random_gaussian(INOUT(Random) random) {
    Real total = random_uniform(random) - 2.0f;
    total += random_uniform(random);
    total += random_uniform(random);
    return total + random_uniform(random);
}

FUNCTION Point random_direction(INOUT(Random) random) {
    return cos_sin_turns(random_uniform(random));
}
