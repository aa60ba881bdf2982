/* The C interface of nrlalm, which solves
 *
 *     minimise f(x)  subject to  g_L <= g(x) <= g_U,  x_L <= x <= x_U,
 *
 * for n variables and m constraints. Its names, types and codes are those of the C interface
 * of IPOPT 3.14 (Waechter, Biegler and others), so a program for either links to both.
 */
#ifndef NRLALM_H
#define NRLALM_H

#include <stdbool.h>

/* The release of IPOPT whose interface this is. */
#define IPOPT_VERSION "3.14.19"
#define IPOPT_VERSION_MAJOR 3
#define IPOPT_VERSION_MINOR 14
#define IPOPT_VERSION_RELEASE 19

#ifdef __cplusplus
extern "C" {
#endif

typedef double ipnumber;
typedef int ipindex;
typedef void *UserDataPtr;
typedef struct IpoptProblemInfo *IpoptProblem;

/* The names that programs for IPOPT 3.13 and earlier use. */
typedef ipnumber Number;
typedef ipindex Index;
typedef int Int;
typedef bool Bool;
#ifndef TRUE
#define TRUE 1
#endif
#ifndef FALSE
#define FALSE 0
#endif

/* How a solve ended. Only 0 and 1 come with a solution. */
enum ApplicationReturnStatus {
    Solve_Succeeded = 0,
    Solved_To_Acceptable_Level = 1,
    Infeasible_Problem_Detected = 2,
    Search_Direction_Becomes_Too_Small = 3,
    Diverging_Iterates = 4,
    User_Requested_Stop = 5,
    Feasible_Point_Found = 6, /* never returned */
    Maximum_Iterations_Exceeded = -1,
    Restoration_Failed = -2,
    Error_In_Step_Computation = -3,
    Maximum_CpuTime_Exceeded = -4,
    Maximum_WallTime_Exceeded = -5,
    Not_Enough_Degrees_Of_Freedom = -10, /* never returned */
    Invalid_Problem_Definition = -11,
    Invalid_Option = -12,
    Invalid_Number_Detected = -13,
    Unrecoverable_Exception = -100,
    NonIpopt_Exception_Thrown = -101, /* never returned */
    Insufficient_Memory = -102,
    Internal_Error = -199
};

enum AlgorithmMode { RegularMode = 0, RestorationPhaseMode = 1 };

/* Callbacks run on the thread that called IpoptSolve, one at a time. Each returns false if it
 * cannot be evaluated at x, and must not leave by longjmp or an exception. new_x is false if the
 * last call of any of them had the same x. */
typedef bool (*Eval_F_CB)(ipindex n, ipnumber *x, bool new_x, ipnumber *f, UserDataPtr data);
typedef bool (*Eval_Grad_F_CB)(ipindex n, ipnumber *x, bool new_x, ipnumber *grad_f, UserDataPtr data);
typedef bool (*Eval_G_CB)(ipindex n, ipnumber *x, bool new_x, ipindex m, ipnumber *g, UserDataPtr data);

/* The Jacobian of g. The first call has NULL for x and values, and asks for the row and column of
 * each entry. Later calls have NULL for those two. Entries in one position are added. */
typedef bool (*Eval_Jac_G_CB)(ipindex n, ipnumber *x, bool new_x, ipindex m, ipindex entries,
                              ipindex *rows, ipindex *columns, ipnumber *values, UserDataPtr data);

/* The Hessian of obj_factor * f + lambda' g, in the same way. An entry stands for its mirror image
 * too, and may be in either triangle. */
typedef bool (*Eval_H_CB)(ipindex n, ipnumber *x, bool new_x, ipnumber obj_factor, ipindex m,
                          ipnumber *lambda, bool new_lambda, ipindex entries, ipindex *rows,
                          ipindex *columns, ipnumber *values, UserDataPtr data);

/* Called at each iterate, the start included. Returning false ends the solve there. */
typedef bool (*Intermediate_CB)(ipindex mode, ipindex iteration, ipnumber f, ipnumber inf_pr,
                                ipnumber inf_du, ipnumber mu, ipnumber d_norm, ipnumber regularization,
                                ipnumber alpha_du, ipnumber alpha_pr, ipindex trials, UserDataPtr data);

/* Copies the bounds, of which those at or beyond 1e19 in size count as none. index_style is the
 * first index in the patterns, 0 or 1. eval_h may be NULL, and so may all that concerns g if m is 0.
 * Returns NULL, and says why on standard error, if an argument is wrong. */
IpoptProblem CreateIpoptProblem(ipindex n, ipnumber *x_L, ipnumber *x_U, ipindex m, ipnumber *g_L,
                                ipnumber *g_U, ipindex jacobian_entries, ipindex hessian_entries,
                                ipindex index_style, Eval_F_CB eval_f, Eval_G_CB eval_g,
                                Eval_Grad_F_CB eval_grad_f, Eval_Jac_G_CB eval_jac_g, Eval_H_CB eval_h);
void FreeIpoptProblem(IpoptProblem problem);

/* These return false for an unknown name or a wrong value. The options are the nrlalm command's. */
bool AddIpoptStrOption(IpoptProblem problem, const char *name, const char *value);
bool AddIpoptNumOption(IpoptProblem problem, const char *name, ipnumber value);
bool AddIpoptIntOption(IpoptProblem problem, const char *name, ipindex value);

/* Empties the file, and sends it the log of each later solve. */
bool OpenIpoptOutputFile(IpoptProblem problem, const char *path, int print_level);

/* Sets the factors that nlp_scaling_method=user-scaling uses. Either array may be NULL. */
bool SetIpoptProblemScaling(IpoptProblem problem, ipnumber f_scaling, ipnumber *x_scaling, ipnumber *g_scaling);

/* NULL removes the callback. */
bool SetIntermediateCallback(IpoptProblem problem, Intermediate_CB callback);

/* Solves from x, and leaves the last point there. The other arrays may be NULL. The multipliers are
 * also read, if warm_start_init_point is yes. At a solution
 *
 *     grad f + J' mult_g - mult_x_L + mult_x_U = 0.
 */
enum ApplicationReturnStatus IpoptSolve(IpoptProblem problem, ipnumber *x, ipnumber *g, ipnumber *f,
                                        ipnumber *mult_g, ipnumber *mult_x_L, ipnumber *mult_x_U,
                                        UserDataPtr data);

/* These two work only inside the intermediate callback. Any array may be NULL. The values are in
 * the problem's own units, whatever scaled says. */
bool GetIpoptCurrentIterate(IpoptProblem problem, bool scaled, ipindex n, ipnumber *x, ipnumber *z_L,
                            ipnumber *z_U, ipindex m, ipnumber *g, ipnumber *lambda);
bool GetIpoptCurrentViolations(IpoptProblem problem, bool scaled, ipindex n, ipnumber *x_L_violation,
                               ipnumber *x_U_violation, ipnumber *compl_x_L, ipnumber *compl_x_U,
                               ipnumber *grad_lag_x, ipindex m, ipnumber *g_violation, ipnumber *compl_g);

/* Gives the three numbers of IPOPT_VERSION. */
void GetIpoptVersion(int *major, int *minor, int *release);

#ifdef __cplusplus
}
#endif

#endif
