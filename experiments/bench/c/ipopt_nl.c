/* IPOPT on an AMPL .nl file, evaluated by the AMPL Solver Library: what modellers run today.
 *
 *   ipopt_nl STUB -AMPL max_cpu_time=SECONDS
 *
 * Reads STUB.nl, and writes STUB.sol. It prints nothing, and ignores any more options. */
#include <coin/IpStdCInterface.h>
#include "asl_pfgh.h"

static ASL *asl;
static double sense = 1;

static Bool objective(Index n, Number *x, Bool fresh, Number *f, UserDataPtr u) {
  fint fault = 0;
  *f = n_obj ? sense * objval(0, x, &fault) : 0;
  return !fault;
}

static Bool gradient(Index n, Number *x, Bool fresh, Number *g, UserDataPtr u) {
  fint fault = 0;
  memset(g, 0, n * sizeof *g);
  if (n_obj) objgrd(0, x, g, &fault);
  for (int i = 0; i < n; i++) g[i] *= sense;
  return !fault;
}

static Bool constraints(Index n, Number *x, Bool fresh, Index m, Number *c, UserDataPtr u) {
  fint fault = 0;
  if (m) conval(x, c, &fault);
  return !fault;
}

static Bool jacobian(Index n, Number *x, Bool fresh, Index m, Index count, Index *rows, Index *cols,
                     Number *values, UserDataPtr u) {
  fint fault = 0;
  if (values && m) jacval(x, values, &fault);
  for (int i = 0; !values && i < m; i++)
    for (cgrad *e = Cgrad[i]; e; e = e->next) rows[e->goff] = i, cols[e->goff] = e->varno;
  return !fault;
}

static Bool hessian(Index n, Number *x, Bool fresh, Number weight, Index m, Number *y, Bool freshY,
                    Index count, Index *rows, Index *cols, Number *values, UserDataPtr u) {
  if (!values) {
    for (int j = 0; j < n; j++)
      for (int k = sputinfo->hcolstarts[j]; k < sputinfo->hcolstarts[j + 1]; k++)
        rows[k] = j, cols[k] = sputinfo->hrownos[k];
    return TRUE;
  }
  double f, *c = calloc(m + 1, sizeof *c), *weights = calloc(n_obj + 1, sizeof *weights);
  Bool ok = objective(n, x, fresh, &f, u) && constraints(n, x, fresh, m, c, u);
  weights[0] = sense * weight;
  if (ok) sphes(values, -1, n_obj ? weights : NULL, m ? y : NULL);
  free(c), free(weights);
  return ok;
}

int main(int argc, char **argv) {
  double seconds;
  if (argc < 4 || sscanf(argv[3], "max_cpu_time=%lf", &seconds) != 1)
    return fputs("usage: ipopt_nl STUB -AMPL max_cpu_time=SECONDS\n", stderr), 2;
  asl = ASL_alloc(ASL_read_pfgh);
  FILE *nl = jac0dim(argv[1], strlen(argv[1]));
  int n = n_var, m = n_con;
  X0 = calloc(n, sizeof(real));
  LUv = calloc(n, sizeof(real)), Uvx = calloc(n, sizeof(real));
  LUrhs = calloc(m + 1, sizeof(real)), Urhsx = calloc(m + 1, sizeof(real));
  pfgh_read(nl, ASL_findgroups);
  if (n_obj && objtype[0]) sense = -1;
  int entries = sphsetup(-1, n_obj > 0, m > 0, 1);

  IpoptProblem p = CreateIpoptProblem(n, LUv, Uvx, m, m ? LUrhs : NULL, m ? Urhsx : NULL, nzc, entries, 0,
                                      objective, constraints, gradient, jacobian, hessian);
  if (!p) return 1;
  AddIpoptIntOption(p, "print_level", 0);
  AddIpoptStrOption(p, "sb", "yes");
  AddIpoptNumOption(p, "max_cpu_time", seconds);
  /* Its defaults stop on a scaled problem with relaxed bounds, short of what counts as solved. */
  AddIpoptNumOption(p, "dual_inf_tol", 1e-6);
  AddIpoptNumOption(p, "compl_inf_tol", 1e-6);
  AddIpoptNumOption(p, "constr_viol_tol", 1e-7);
  AddIpoptStrOption(p, "honor_original_bounds", "no");
  double f, *y = calloc(m + 1, sizeof *y);
  int status = IpoptSolve(p, X0, NULL, &f, y, NULL, NULL, NULL);

  strcpy(stub_end, ".sol");
  FILE *sol = fopen(filename, "w");
  fprintf(sol, "IPOPT status %d\n\nOptions\n3\n1\n1\n0\n%d\n%d\n%d\n%d\n", status, m, m, n, n);
  for (int i = 0; i < m; i++) fprintf(sol, "%.17g\n", -sense * y[i]);
  for (int i = 0; i < n; i++) fprintf(sol, "%.17g\n", X0[i]);
  fprintf(sol, "objno 0 %d\n", status == 0 || status == 1 ? status : status == 2 ? 200 : status == 4 ? 300 : 500);
  fclose(sol);
}
