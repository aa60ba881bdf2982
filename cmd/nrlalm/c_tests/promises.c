/* Checks what nrlalm promises beyond IPOPT. It prints one log, and exits with 0. */
#include <dirent.h>
#include <signal.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include "hs71.h"

static void check_solved(hs71 *p) {
    if (!p->problem) create(p);
    CHECK(solve(p) == Solve_Succeeded);
    CHECK(fabs(p->f / p->factor - 17.0140172892) < 1e-7);
    FreeIpoptProblem(p->problem);
}

static void *solve_some(void *unused) {
    for (int k = 0; k < 20; k++) {
        hs71 p = standard();
        check_solved(&p);
    }
    return NULL;
}

static void solve_inside(hs71 *outer) {
    hs71 inner = standard();
    check_solved(&inner);
    CHECK(IpoptSolve(outer->problem, inner.x, NULL, NULL, NULL, NULL, NULL, outer) == Invalid_Problem_Definition);
    CHECK(!GetIpoptCurrentIterate(outer->problem, false, 4, inner.x, NULL, NULL, 2, NULL, NULL));
}

static int threads(void) {
    int count = 0;
    DIR *tasks = opendir("/proc/self/task");
    for (struct dirent *entry; (entry = readdir(tasks));) count += entry->d_name[0] != '.';
    closedir(tasks);
    return count;
}

static void in_child(void (*work)(void)) {
    int status;
    if (fork() == 0) work(), _exit(0);
    CHECK(wait(&status) > 0 && status == 0);
}

static void solve_early(void) { solve_some(NULL); }

static void be_refused(void) {
    hs71 p = standard();
    CHECK(!CreateIpoptProblem(4, p.lower, p.upper, 0, NULL, NULL, 0, 0, 0, objective, NULL, gradient, NULL, NULL));
}

static void use_some_stack(int number) {
    volatile char room[8192];
    for (size_t k = 0; k < sizeof room; k++) room[k] = -1;
}

static void check_signals(void) {
    signal(SIGALRM, use_some_stack);
    hs71 p = standard();
    check_solved(&p);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 200}, {0, 200}}, NULL);
    solve_some(NULL);
    setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL);

    /* A signal that the program blocks must wait for it, and not go to a thread of the library's. */
    sigset_t set;
    int number;
    sigemptyset(&set), sigaddset(&set, SIGTERM), pthread_sigmask(SIG_BLOCK, &set, NULL);
    kill(getpid(), SIGTERM);
    CHECK(sigwait(&set, &number) == 0 && number == SIGTERM);
    CHECK(signal(SIGPIPE, SIG_DFL) == SIG_DFL);
}

static void check_bad_arguments(void) {
    hs71 p = standard();
    CHECK(!CreateIpoptProblem(0, p.lower, p.upper, 0, NULL, NULL, 0, 0, 0, objective, NULL, gradient, NULL, NULL));
    CHECK(!CreateIpoptProblem(4, NULL, p.upper, 0, NULL, NULL, 0, 0, 0, objective, NULL, gradient, NULL, NULL));
    CHECK(!CreateIpoptProblem(4, p.lower, p.upper, 2, NULL, NULL, 8, 0, 0, objective, constraints, gradient, jacobian, NULL));
    CHECK(!CreateIpoptProblem(4, p.lower, p.upper, 0, NULL, NULL, 0, 0, 2, objective, NULL, gradient, NULL, NULL));
    create(&p);
    CHECK(!AddIpoptIntOption(p.problem, "max_itr", 5) && !AddIpoptIntOption(p.problem, "max_iter", -1));
    CHECK(!AddIpoptStrOption(p.problem, NULL, "yes") && !AddIpoptStrOption(p.problem, "sb", NULL));
    CHECK(!AddIpoptNumOption(p.problem, "mu_target", 0.1) && !AddIpoptIntOption(p.problem, "objno", 0));
    CHECK(!OpenIpoptOutputFile(p.problem, NULL, 5) && !SetIpoptProblemScaling(p.problem, NAN, NULL, NULL));
    CHECK(IpoptSolve(p.problem, NULL, NULL, NULL, NULL, NULL, NULL, &p) == Invalid_Problem_Definition);
    p.first_index = 1;
    CHECK(solve(&p) == Invalid_Problem_Definition);
    FreeIpoptProblem(p.problem), FreeIpoptProblem(p.problem), FreeIpoptProblem(NULL);
    CHECK(solve(&p) == Invalid_Problem_Definition && !SetIntermediateCallback(NULL, NULL));
    GetIpoptVersion(NULL, NULL, NULL);
}

int main(void) {
    CHECK(threads() == 1);
    in_child(solve_early);

    hs71 p = standard();
    p.thread = pthread_self();
    p.problem = CreateIpoptProblem(4, p.lower, p.upper, 2, p.g_lower, p.g_upper, 8, 0, 0, objective, constraints, gradient, jacobian, NULL);
    CHECK(AddIpoptStrOption(p.problem, "linear_solver", "ma27") && OpenIpoptOutputFile(p.problem, "log", 3));
    printf("before the log\n");
    CHECK(IpoptSolve(p.problem, p.x, NULL, NULL, NULL, NULL, NULL, &p) == Solve_Succeeded && fabs(p.x[1] - 4.7429996373) < 1e-7);
    in_child(be_refused);

    p = standard(), p.factor = 1e12, create(&p), CHECK(AddIpoptNumOption(p.problem, "tol", 1e-8)), check_solved(&p);
    p = standard(), p.edge = 4.72, p.x[1] = 4.8, p.x[2] = 2, check_solved(&p), CHECK(p.refusals > 0);
    p = standard(), p.on_objective = solve_inside, check_solved(&p);

    pthread_t other;
    CHECK(pthread_create(&other, NULL, solve_some, NULL) == 0);
    solve_some(NULL);
    CHECK(pthread_join(other, NULL) == 0);

    check_signals();
    check_bad_arguments();
    return 0;
}
