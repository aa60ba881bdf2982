/* What the library's C and Go share. It is not installed. */
#ifndef NRLALM_LIB_H
#define NRLALM_LIB_H

#include <stddef.h>
#include <stdint.h>

#include "include/nrlalm.h"

/* The arguments of CreateIpoptProblem that outlive it. */
typedef struct {
    int n, m, jacobian_entries, hessian_entries, first_index;
    Eval_F_CB f;
    Eval_G_CB g;
    Eval_Grad_F_CB gradient;
    Eval_Jac_G_CB jacobian;
    Eval_H_CB hessian;
} definition;

/* The Python package has an entry of its own, since IPOPT's interface has no way to leave out
 * a derivative, to end a solve from an evaluation, or to return a message. python/nrlalm/_library.py
 * mirrors the next three types. */
typedef enum {
    ASK_OBJECTIVE, ASK_GRADIENT, ASK_CONSTRAINTS, ASK_MISSING_CONSTRAINTS, ASK_JACOBIAN, ASK_HESSIAN,
    TELL_ITERATE, TELL_LOG, TELL_WARNING, TELL_MESSAGE
} request;

/* NEW_PATTERN says that a matrix had an entry outside its pattern, which has been replaced. */
typedef enum { NO_REPLY, DONE, STOP, NEW_PATTERN } reply;

typedef struct {
    void (*serve)(int request);
    /* The arguments of a request, and its result. */
    double *x, *multipliers, *values;
    const char *text;
    double sigma, objective;
    int iterations, reply;

    /* The problem. options holds names and values by turns. */
    const char **options;
    double *lower, *upper, *row_lower, *row_upper;
    int *jacobian_rows, *jacobian_columns, *hessian_rows, *hessian_columns, *missing_rows;
    int option_count, n, m, jacobian_entries, hessian_entries, missing;
    bool has_gradient, has_hessian, linear, shows_iterates, interruptible;

    /* The answer, with x, multipliers, objective and iterations. */
    double *gradient, *constraints, *lower_multipliers, *upper_multipliers;
    double optimality, relative_error;
} python_call;

/* What nrlalm_python_solve returns, if not a code of the command. */
enum { PYTHON_INVALID = -1, PYTHON_FORKED = -2 };

void print_log(const char *text, size_t length);
unsigned interrupt_count(void);

#endif
