/* Prints a line for each use of the interface: its name, the return code, and the numbers of a solution.
 * Linked to IPOPT and to nrlalm, it must print the same. */
#include "hs71.h"

static void print(const double *values, int count) {
    for (int k = 0; k < count; k++) printf(" %.12g", values[k]);
}

static void report(const char *name, hs71 *p) {
    if (!p->problem) create(p);
    int code = solve(p);
    printf("%s %d", name, code);
    if (code == Solve_Succeeded) {
        print(p->x, 4), print(&p->f, 1), print(p->z_lower, 4), print(p->z_upper, 4), print(p->g, p->m), print(p->lambda, p->m);
    }
    puts("");
}

static hs71 with_option(hs71 p, char *name, char *value) {
    if (!p.problem) create(&p);
    CHECK(AddIpoptStrOption(p.problem, name, value));
    return p;
}

static double last[4 * 3 + 2 * 2 + 4 * 5 + 2 * 2 + 3];
static int stop_at;

static bool watch(ipindex mode, ipindex iteration, ipnumber f, ipnumber inf_pr, ipnumber inf_du, ipnumber mu, ipnumber d_norm,
                  ipnumber regularization, ipnumber alpha_du, ipnumber alpha_pr, ipindex trials, UserDataPtr data) {
    hs71 *p = data;
    double *v = last;
    CHECK(GetIpoptCurrentIterate(p->problem, false, 4, v, v + 4, v + 8, 2, v + 12, v + 14));
    CHECK(GetIpoptCurrentViolations(p->problem, false, 4, v + 16, v + 20, v + 24, v + 28, v + 32, 2, v + 36, v + 38));
    v[40] = f, v[41] = inf_pr, v[42] = inf_du;
    return iteration != stop_at;
}

static void report_watched(const char *name, hs71 *p, int stop) {
    if (!p->problem) create(p);
    CHECK(SetIntermediateCallback(p->problem, watch));
    stop_at = stop;
    report(name, p);
    for (int j = 0; j < 4; j++) CHECK(fabs(last[j] - p->x[j]) < 1e-7);
    if (stop < 0) printf("%s-last-iterate 0", name), print(last, sizeof last / sizeof *last), puts("");
}

int main(void) {
    hs71 p;
    p = standard(), report("plain", &p);
    report("again", &p);
    p = with_option(p, "warm_start_init_point", "yes"), report("warm", &p);
    p = standard(), p.first_index = 1, report("fortran", &p);
    p = standard(), p.copies = 3, report("repeated-entries", &p);
    p = standard(), p.mirrored = true, report("upper-triangle", &p);
    p = standard(), p.m = 0, report("no-constraints", &p);
    p = standard(), p.upper[0] = 1, report("fixed-variable", &p);
    p = standard(), p.upper[1] = 4.5, report("upper-bound", &p);
    p = standard(), p.upper[3] = 1e19, p.lower[1] = -1e19, report("no-bound", &p);
    p = standard(), p.refused = HESSIAN_PATTERN, p = with_option(p, "hessian_approximation", "limited-memory"), report("no-hessian", &p);
    p = standard(), p.refused = JACOBIAN, p = with_option(p, "jacobian_approximation", "finite-difference-values");
    CHECK(AddIpoptNumOption(p.problem, "tol", 1e-6)), report("no-jacobian", &p);

    p = standard(), p.factor = -1, create(&p);
    CHECK(AddIpoptNumOption(p.problem, "obj_scaling_factor", -1)), report_watched("maximum", &p, -1);
    p = with_option(p, "warm_start_init_point", "yes"), report("warm-maximum", &p);
    p = with_option(standard(), "nlp_scaling_method", "user-scaling");
    CHECK(SetIpoptProblemScaling(p.problem, 4, (double[]){1, 2, 0.5, 1}, (double[]){0.1, 3})), report("scaled", &p);
    p = standard(), report_watched("watched", &p, -1);
    p = standard(), report_watched("stopped", &p, 2);

    p = standard(), create(&p), CHECK(AddIpoptIntOption(p.problem, "max_iter", 2)), report("iteration-limit", &p);
    p = standard(), p.g_lower[0] = 200, report("infeasible", &p);
    p = standard(), p.lower[2] = 6, report("crossed-bounds", &p);
    p = standard(), p.g_lower[1] = 41, report("crossed-limits", &p);
    p = standard(), p.factor = NAN, report("not-a-number", &p);
    p = standard(), p.x[1] = NAN, report("no-start", &p);
    p = standard(), p.m = 0, p.lower[2] = -1e20, report("unbounded", &p);
    for (enum function refused = OBJECTIVE; refused <= HESSIAN_PATTERN; refused++) {
        printf("%d-", refused), p = standard(), p.refused = refused, report("refused", &p);
    }
    return 0;
}
