// Functions of the quaternion x + yi + zj.
// Each but mobiq is a complex function that is spun around the x axis.

// Turns a complex number around the x axis, into the plane of the point with this y and z.
FUNCTION Point3 spun_around_x(Point value, Real y, Real z) {
    Real scale = value.y / nonzero(norm_of(y, z));
    return point3(value.x, scale * y, scale * z);
}

// Does the same for the quotients. Both programs divide these by the squared norm of the point,
// where the true functions have that of a sine or cosine.
FUNCTION Point3 spun_quotient(Point value, Real x, Real y, Real z) {
    return scaled(1.0f / nonzero(x * x + norm_squared(y, z)), spun_around_x(value, y, z));
}

// Returns (sin 2a + i sinh 2b) / 2, which is the sine of a + ib times the conjugate of its cosine.
FUNCTION Point tangent_numerator(Real a, Real b) {
    return point(0.5f * sin_of(2.0f * a), 0.5f * sinh_cosh(2.0f * b).sinh_value);
}

// Takes the quaternion sine, which bends space into ellipsoids and hyperboloids.
FULL_VARIATION(sinq) {
    return scaled(weight, spun_around_x(complex_sine(x, norm_of(y, z)), y, z));
}

// Takes the quaternion cosine, which bends space into ellipsoids and hyperboloids.
FULL_VARIATION(cosq) {
    return scaled(weight, spun_around_x(complex_cosine(x, norm_of(y, z)), y, z));
}

// Takes the quaternion hyperbolic sine, which makes flattened shells around a ring.
FULL_VARIATION(sinhq) {
    return scaled(weight, spun_around_x(swap_xy(complex_sine(norm_of(y, z), x)), y, z));
}

// Takes the quaternion hyperbolic cosine, which makes long shells around two foci.
FULL_VARIATION(coshq) {
    return scaled(weight, spun_around_x(complex_cosine(norm_of(y, z), -x), y, z));
}

// Takes the quaternion exponential, which wraps planes across the x axis into spheres.
FULL_VARIATION(estiq) {
    return scaled(weight, spun_around_x(from_polar(exp_of(x), norm_of(y, z)), y, z));
}

// Takes a kind of quaternion secant, which throws the centre far out along x.
FULL_VARIATION(secq) {
    return scaled(weight, spun_quotient(complex_cosine(x, -norm_of(y, z)), x, y, z));
}

// Takes a kind of quaternion cosecant, which turns space inside out and ripples it along x.
FULL_VARIATION(cscq) {
    return scaled(weight, spun_quotient(complex_sine(x, -norm_of(y, z)), x, y, z));
}

// Takes a kind of quaternion hyperbolic secant, which makes lobes along the x axis.
FULL_VARIATION(sechq) {
    return scaled(weight, spun_quotient(complex_cosine(norm_of(y, z), x), x, y, z));
}

// Takes a kind of quaternion hyperbolic cosecant, which turns space inside out in rings.
FULL_VARIATION(cschq) {
    return scaled(weight, spun_quotient(swap_xy(complex_sine(-norm_of(y, z), x)), x, y, z));
}

// Takes a kind of quaternion tangent, which turns space inside out and flattens it along x.
FULL_VARIATION(tanq) {
    return scaled(weight, spun_quotient(tangent_numerator(x, norm_of(y, z)), x, y, z));
}

// Takes a kind of quaternion cotangent, which is tanq turned half way around the x axis.
FULL_VARIATION(cotq) {
    return scaled(weight, spun_quotient(tangent_numerator(x, -norm_of(y, z)), x, y, z));
}

// Takes a kind of quaternion hyperbolic tangent, which draws space out along the x axis.
FULL_VARIATION(tanhq) {
    return scaled(weight, spun_quotient(swap_xy(tangent_numerator(norm_of(y, z), x)), x, y, z));
}

// Takes a kind of quaternion hyperbolic cotangent, which draws space out along the x axis.
// In JWildfire it is the same as tanhq. Fractorium divides by the squared norm a second time.
FULL_VARIATION(cothq) {
    Real scale = IN_DIALECT(jwildfire) ? weight : weight / nonzero(x * x + norm_squared(y, z));
    return scaled(scale, spun_quotient(swap_xy(tangent_numerator(norm_of(y, z), x)), x, y, z));
}

// Takes the quaternion logarithm, which unrolls spheres around the origin into a rod along x.
// Fractorium does not weight x.
FULL_VARIATION(loq) {
    Real base = PARAMETER(loq_base, 2.718281828);
    if (!IN_DIALECT(jwildfire)) base = max_of(base, DOUBLE_EPSILON);
    Point logarithm = complex_log(point(x, norm_of(y, z)));
    Real along = (IN_DIALECT(jwildfire) ? weight : ONE) * logarithm.x / log_of(base);
    return spun_around_x(point(along, weight * logarithm.y), y, z);
}

// The quaternion `first` + `second` j, as a pair of complex numbers.
struct Quaternion {
    Point first, second;
};

// Returns pq + r.
FUNCTION Quaternion quaternion_mul_add(Quaternion p, Quaternion q, Quaternion r) {
    Point first = difference_of(complex_mul(p.first, q.first),
                                complex_mul(p.second, conjugate_of(q.second)));
    Point second = sum_of(complex_mul(p.first, q.second),
                          complex_mul(p.second, conjugate_of(q.first)));
    r.first = sum_of(r.first, first);
    r.second = sum_of(r.second, second);
    return r;
}

FUNCTION Quaternion quaternion_of(Point3 p) {
    Quaternion result;
    result.first = xy_of(p);
    result.second = point(p.z, ZERO);
    return result;
}

FUNCTION Quaternion quaternion_inverse(Quaternion q) {
    Real scale = 1.0f / (dot_of(q.first, q.first) + dot_of(q.second, q.second));
    q.first = scaled(scale, conjugate_of(q.first));
    q.second = scaled(-scale, q.second);
    return q;
}

// Applies the Mobius map (aq + b) / (cq + d) to quaternions, which bends space along spheres.
FULL_VARIATION(mobiq) {
    USES_Z;
    NAME_IN(jwildfire, mobiq_qat, mobiq_at);
    NAME_IN(jwildfire, mobiq_qax, mobiq_ax);
    NAME_IN(jwildfire, mobiq_qay, mobiq_ay);
    NAME_IN(jwildfire, mobiq_qaz, mobiq_az);
    NAME_IN(jwildfire, mobiq_qbt, mobiq_bt);
    NAME_IN(jwildfire, mobiq_qbx, mobiq_bx);
    NAME_IN(jwildfire, mobiq_qby, mobiq_by);
    NAME_IN(jwildfire, mobiq_qbz, mobiq_bz);
    NAME_IN(jwildfire, mobiq_qct, mobiq_ct);
    NAME_IN(jwildfire, mobiq_qcx, mobiq_cx);
    NAME_IN(jwildfire, mobiq_qcy, mobiq_cy);
    NAME_IN(jwildfire, mobiq_qcz, mobiq_cz);
    NAME_IN(jwildfire, mobiq_qdt, mobiq_dt);
    NAME_IN(jwildfire, mobiq_qdx, mobiq_dx);
    NAME_IN(jwildfire, mobiq_qdy, mobiq_dy);
    NAME_IN(jwildfire, mobiq_qdz, mobiq_dz);
    Quaternion a, b, c, d, q = quaternion_of(point3(x, y, z));
    a.first.x = PARAMETER(mobiq_at, 1);
    a.first.y = PARAMETER(mobiq_ax, 0);
    a.second.x = PARAMETER(mobiq_ay, 0);
    a.second.y = PARAMETER(mobiq_az, 0);
    b.first.x = PARAMETER(mobiq_bt, 0);
    b.first.y = PARAMETER(mobiq_bx, 0);
    b.second.x = PARAMETER(mobiq_by, 0);
    b.second.y = PARAMETER(mobiq_bz, 0);
    c.first.x = PARAMETER(mobiq_ct, 0);
    c.first.y = PARAMETER(mobiq_cx, 0);
    c.second.x = PARAMETER(mobiq_cy, 0);
    c.second.y = PARAMETER(mobiq_cz, 0);
    d.first.x = PARAMETER(mobiq_dt, 1);
    d.first.y = PARAMETER(mobiq_dx, 0);
    d.second.x = PARAMETER(mobiq_dy, 0);
    d.second.y = PARAMETER(mobiq_dz, 0);
    q = quaternion_mul_add(quaternion_mul_add(a, q, b),
                           quaternion_inverse(quaternion_mul_add(c, q, d)),
                           quaternion_of(point3(ZERO, ZERO, ZERO)));
    return scaled(weight, lifted(q.first, q.second.x));
}
