/* Problem 71 of Hock and Schittkowski, in the forms that IPOPT's interface allows:
 *
 *     minimise x0 x3 (x0 + x1 + x2) + x2  subject to  x0 x1 x2 x3 >= 25,  |x|^2 = 40,  1 <= x <= 5.
 */
#include <IpStdCInterface.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) ((condition) ? (void)0 : (printf("%s:%d: %s\n", __FILE__, __LINE__, #condition), exit(1)))

enum function { NONE, OBJECTIVE, GRADIENT, CONSTRAINTS, JACOBIAN, HESSIAN, JACOBIAN_PATTERN, HESSIAN_PATTERN };

typedef struct hs71 {
    double lower[4], upper[4], g_lower[2], g_upper[2];
    int m, first_index;
    int copies;    /* of each entry of a pattern, which share its value */
    bool mirrored; /* the Hessian has its upper triangle */
    double factor; /* on f */
    enum function refused;
    double edge; /* every function refuses an x1 below this */
    int refusals;
    void (*on_objective)(struct hs71 *);

    IpoptProblem problem;
    pthread_t thread;
    double seen[4];
    double x[4], g[2], f, lambda[2], z_lower[4], z_upper[4];
} hs71;

static hs71 standard(void) {
    return (hs71){{1, 1, 1, 1}, {5, 5, 5, 5}, {25, 40}, {2e19, 40}, .m = 2, .copies = 1, .factor = 1, .x = {1, 5, 5, 1}};
}

/* Checks the promises on every call, and reports whether the function has a value. */
static bool arrive(hs71 *p, enum function function, const double *x, bool new_x) {
    CHECK(pthread_equal(p->thread, pthread_self()));
    CHECK(new_x || memcmp(x, p->seen, sizeof p->seen) == 0);
    memcpy(p->seen, x, sizeof p->seen);
    bool refuses = p->refused == function || x[1] < p->edge;
    p->refusals += refuses;
    return !refuses;
}

static bool objective(ipindex n, ipnumber *x, bool new_x, ipnumber *f, UserDataPtr data) {
    hs71 *p = data;
    if (p->on_objective) p->on_objective(p);
    *f = p->factor * (x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]);
    return arrive(p, OBJECTIVE, x, new_x);
}

static bool gradient(ipindex n, ipnumber *x, bool new_x, ipnumber *g, UserDataPtr data) {
    hs71 *p = data;
    double sum = x[0] + x[1] + x[2], slopes[] = {x[3] * (x[0] + sum), x[0] * x[3], x[0] * x[3] + 1, x[0] * sum};
    for (int j = 0; j < 4; j++) g[j] = p->factor * slopes[j];
    return arrive(p, GRADIENT, x, new_x);
}

/* The product of the variables, without the i-th and the j-th. */
static double product(const double *x, int i, int j) {
    double result = 1;
    for (int k = 0; k < 4; k++) result *= k == i || k == j ? 1 : x[k];
    return result;
}

static bool constraints(ipindex n, ipnumber *x, bool new_x, ipindex m, ipnumber *g, UserDataPtr data) {
    if (m > 0) {
        g[0] = product(x, -1, -1);
        g[1] = x[0] * x[0] + x[1] * x[1] + x[2] * x[2] + x[3] * x[3];
    }
    return arrive(data, CONSTRAINTS, x, new_x);
}

static bool jacobian(ipindex n, ipnumber *x, bool new_x, ipindex m, ipindex entries, ipindex *rows, ipindex *columns,
                     ipnumber *values, UserDataPtr data) {
    hs71 *p = data;
    for (int k = 0; k < entries; k++) {
        int i = k / 4 % 2, j = k % 4;
        if (values) {
            values[k] = (i == 0 ? product(x, j, j) : 2 * x[j]) / p->copies;
        } else {
            rows[k] = i + p->first_index, columns[k] = j + p->first_index;
        }
    }
    return values ? arrive(p, JACOBIAN, x, new_x) : p->refused != JACOBIAN_PATTERN;
}

static bool hessian(ipindex n, ipnumber *x, bool new_x, ipnumber sigma, ipindex m, ipnumber *lambda, bool new_lambda,
                    ipindex entries, ipindex *rows, ipindex *columns, ipnumber *values, UserDataPtr data) {
    static const int row[] = {0, 1, 1, 2, 2, 2, 3, 3, 3, 3}, column[] = {0, 0, 1, 0, 1, 2, 0, 1, 2, 3};
    hs71 *p = data;
    for (int k = 0; k < entries; k++) {
        int i = row[k % 10], j = column[k % 10];
        if (values) {
            double of_f[] = {2 * x[3], x[3], 0, x[3], 0, 0, 2 * x[0] + x[1] + x[2], x[0], x[0], 0};
            double of_g = m == 0 ? 0 : i == j ? 2 * lambda[1] : lambda[0] * product(x, i, j);
            values[k] = (sigma * p->factor * of_f[k % 10] + of_g) / p->copies;
        } else {
            rows[k] = (p->mirrored ? j : i) + p->first_index, columns[k] = (p->mirrored ? i : j) + p->first_index;
        }
    }
    return values ? arrive(p, HESSIAN, x, new_x) : p->refused != HESSIAN_PATTERN;
}

static void create(hs71 *p) {
    p->problem = CreateIpoptProblem(4, p->lower, p->upper, p->m, p->m ? p->g_lower : NULL, p->m ? p->g_upper : NULL,
                                    4 * p->m * p->copies, 10 * p->copies, p->first_index, objective, constraints, gradient, jacobian, hessian);
    CHECK(p->problem);
    CHECK(AddIpoptIntOption(p->problem, "print_level", 0));
    CHECK(AddIpoptStrOption(p->problem, "sb", "yes"));
}

static int solve(hs71 *p) {
    p->thread = pthread_self();
    return IpoptSolve(p->problem, p->x, p->g, &p->f, p->lambda, p->z_lower, p->z_upper, p);
}
