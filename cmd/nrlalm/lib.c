//go:build lib

/* The library's entry points. Each makes sure that Go's runtime can be entered, and then calls Go.
 *
 * That runtime has threads and signal handlers, and does not survive a fork. So it starts at the first
 * call and not at loading: a process that only inherits LD_PRELOAD, or forks early, never has one. */

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

#include "_cgo_export.h"

/* From lib.ld. It is weak for the trial link that cgo makes without that script. */
extern void (*const go_start)(int argc, char **argv) __attribute__((weak));

static int argument_count;
static char **arguments;
static _Atomic pid_t owner; /* the process that has the runtime */

__attribute__((constructor)) static void keep_arguments(int argc, char **argv) {
    argument_count = argc;
    arguments = argv;
}

/* The program keeps its signals: Go's threads inherit a mask that blocks them, and SIGPIPE is put back. */
static void start_go(void) {
    sigset_t all, mask;
    struct sigaction on_broken_pipe;
    owner = getpid();
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &mask);
    sigaction(SIGPIPE, NULL, &on_broken_pipe);
    go_start(argument_count, arguments);
    sigaction(SIGPIPE, &on_broken_pipe, NULL);
    pthread_sigmask(SIG_SETMASK, &mask, NULL);
}

static bool forked(void) { return owner != 0 && owner != getpid(); }

static bool enter(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (forked()) {
        fputs("nrlalm: this process was forked after the library's first use, and cannot use it: "
              "fork before that, or spawn the process\n", stderr);
        return false;
    }
    return pthread_once(&once, start_go) == 0;
}

/* Go's stacks are too small for a signal's frame, so the program's handlers must take the alternate one. */
static void move_handlers_off_stack(void) {
    for (int number = 1; number < NSIG; number++) {
        struct sigaction action;
        if (sigaction(number, NULL, &action) == 0 && action.sa_handler != SIG_DFL && action.sa_handler != SIG_IGN &&
            !(action.sa_flags & SA_ONSTACK)) {
            action.sa_flags |= SA_ONSTACK;
            sigaction(number, &action, NULL);
        }
    }
}

/* Through C's own stream, the log keeps its place among the program's lines. */
void print_log(const char *text, size_t length) {
    fwrite(text, 1, length, stdout);
    fflush(stdout);
}

/* An IpoptProblem is a serial number, so that a stale or wild one is refused and not followed. */

IpoptProblem CreateIpoptProblem(ipindex n, ipnumber *x_L, ipnumber *x_U, ipindex m, ipnumber *g_L, ipnumber *g_U,
                                ipindex jacobian_entries, ipindex hessian_entries, ipindex index_style, Eval_F_CB eval_f,
                                Eval_G_CB eval_g, Eval_Grad_F_CB eval_grad_f, Eval_Jac_G_CB eval_jac_g, Eval_H_CB eval_h) {
    definition d = {n, m, jacobian_entries, hessian_entries, index_style, eval_f, eval_g, eval_grad_f, eval_jac_g, eval_h};
    if (!enter()) return NULL;
    move_handlers_off_stack();
    return (IpoptProblem)createProblem(&d, x_L, x_U, g_L, g_U);
}

void FreeIpoptProblem(IpoptProblem problem) {
    if (!forked() && enter()) freeProblem((uintptr_t)problem);
}

bool AddIpoptStrOption(IpoptProblem problem, const char *name, const char *value) {
    return enter() && addTextOption((uintptr_t)problem, (char *)name, (char *)value);
}

bool AddIpoptNumOption(IpoptProblem problem, const char *name, ipnumber value) {
    return enter() && addNumberOption((uintptr_t)problem, (char *)name, value);
}

bool AddIpoptIntOption(IpoptProblem problem, const char *name, ipindex value) {
    return AddIpoptNumOption(problem, name, value);
}

bool OpenIpoptOutputFile(IpoptProblem problem, const char *path, int print_level) {
    return enter() && openOutputFile((uintptr_t)problem, (char *)path, print_level);
}

bool SetIpoptProblemScaling(IpoptProblem problem, ipnumber f_scaling, ipnumber *x_scaling, ipnumber *g_scaling) {
    return enter() && setScaling((uintptr_t)problem, f_scaling, x_scaling, g_scaling);
}

bool SetIntermediateCallback(IpoptProblem problem, Intermediate_CB callback) {
    return enter() && setIntermediate((uintptr_t)problem, callback);
}

enum ApplicationReturnStatus IpoptSolve(IpoptProblem problem, ipnumber *x, ipnumber *g, ipnumber *f, ipnumber *mult_g,
                                        ipnumber *mult_x_L, ipnumber *mult_x_U, UserDataPtr data) {
    if (!enter()) return Unrecoverable_Exception;
    move_handlers_off_stack();
    return solveProblem((uintptr_t)problem, x, g, f, mult_g, mult_x_L, mult_x_U, (uintptr_t)data);
}

bool GetIpoptCurrentIterate(IpoptProblem problem, bool scaled, ipindex n, ipnumber *x, ipnumber *z_L, ipnumber *z_U,
                            ipindex m, ipnumber *g, ipnumber *lambda) {
    return enter() && currentIterate((uintptr_t)problem, n, x, z_L, z_U, m, g, lambda);
}

bool GetIpoptCurrentViolations(IpoptProblem problem, bool scaled, ipindex n, ipnumber *x_L_violation, ipnumber *x_U_violation,
                               ipnumber *compl_x_L, ipnumber *compl_x_U, ipnumber *grad_lag_x, ipindex m,
                               ipnumber *g_violation, ipnumber *compl_g) {
    return enter() && currentViolations((uintptr_t)problem, n, x_L_violation, x_U_violation, compl_x_L, compl_x_U, grad_lag_x,
                                        m, g_violation, compl_g);
}

void GetIpoptVersion(int *major, int *minor, int *release) {
    if (major) *major = IPOPT_VERSION_MAJOR;
    if (minor) *minor = IPOPT_VERSION_MINOR;
    if (release) *release = IPOPT_VERSION_RELEASE;
}

/* Python acts on Ctrl-C only when its own code runs, which a long factorisation puts off. So during
 * a solve the signal is counted, for Go to see, on its way to Python's handler. */

static struct sigaction python_action;
static atomic_uint interrupts;

unsigned interrupt_count(void) { return interrupts; }

static void count_interrupt(int number) {
    interrupts++;
    python_action.sa_handler(number);
}

/* Returns false if the handler is not a plain function, or if an outer solve is counting already. */
static bool start_counting(void) {
    struct sigaction action;
    sigaction(SIGINT, NULL, &action);
    if (action.sa_flags & SA_SIGINFO || action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN ||
        action.sa_handler == count_interrupt) {
        return false;
    }
    python_action = action;
    action.sa_handler = count_interrupt;
    return sigaction(SIGINT, &action, NULL) == 0;
}

static void stop_counting(void) {
    struct sigaction action;
    sigaction(SIGINT, NULL, &action);
    if (action.sa_handler == count_interrupt) sigaction(SIGINT, &python_action, NULL);
}

int nrlalm_python_solve(python_call *call) {
    if (forked() || !enter()) return PYTHON_FORKED;
    bool counting = call->interruptible && start_counting();
    int code = solveForPython(call);
    if (counting) stop_counting();
    return code;
}
