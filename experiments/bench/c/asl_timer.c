/* Times the AMPL Solver Library, used as IPOPT uses it, by the method of evaluation.go.
 *
 *   asl_timer FILE.nl POINTS SECONDS LEAST MOST
 *
 * POINTS holds two values of x, as raw doubles. Each measurement is repeated for SECONDS, but
 * between LEAST and MOST times. Prints the median seconds of reading; of f, c and their first
 * derivatives; and of the Hessian. The last two are nan if the model is undefined at a point. */
#include "clock.h"
#include "asl_pfgh.h"
#undef printf

static double patience;
static int least, most;

static int more(int done, double began) { return done < least || (done < most && now() - began < patience); }

static ASL *read_model(char *path, int *hessian_entries) {
  ASL *asl = ASL_alloc(ASL_read_pfgh);
  FILE *nl = jac0dim(path, strlen(path));
  want_xpi0 = 1;
  pfgh_read(nl, ASL_findgroups);
  *hessian_entries = sphsetup(-1, n_obj > 0, n_con > 0, 1);
  return asl;
}

int main(int argc, char **argv) {
  if (argc != 6) return fputs("usage: asl_timer FILE.nl POINTS SECONDS LEAST MOST\n", stderr), 2;
  patience = atof(argv[3]), least = atoi(argv[4]), most = atoi(argv[5]);
  double *first = calloc(most, sizeof *first), *second = calloc(most, sizeof *second);

  ASL *asl = NULL;
  int entries = 0, done = 0;
  for (double began = now(); more(done, began); done++) {
    if (asl) ASL_free(&asl);
    double start = now();
    asl = read_model(argv[1], &entries);
    first[done] = now() - start;
  }
  double reading = median(first, done);

  int n = n_var, m = n_con;
  double *points = calloc(2 * n, sizeof *points), *g = calloc(n, sizeof *g), *c = calloc(m + 1, sizeof *c);
  double *jacobian = calloc(nzc + 1, sizeof *jacobian), *hessian = calloc(entries + 1, sizeof *hessian);
  double *y = calloc(m + 1, sizeof *y), *weights = calloc(n_obj + 1, sizeof *weights);
  FILE *file = fopen(argv[2], "rb");
  if (!file || fread(points, sizeof *points, 2 * n, file) != 2 * (size_t)n) return fputs("cannot read the points\n", stderr), 1;
  weights[0] = 1;
  for (int i = 0; i < m; i++) y[i] = 1;

  done = 0;
  for (double began = now(); more(done, began); done++) {
    double *x = points + done % 2 * n, start = now();
    fint fault = 0;
    if (n_obj) objval(0, x, &fault);
    if (m && !fault) conval(x, c, &fault);
    if (n_obj && !fault) objgrd(0, x, g, &fault);
    if (m && !fault) jacval(x, jacobian, &fault);
    if (fault) return printf("%g nan nan\n", reading), 0;
    double middle = now();
    sphes(hessian, -1, n_obj ? weights : NULL, m ? y : NULL);
    first[done] = middle - start, second[done] = now() - middle;
  }
  printf("%g %g %g\n", reading, median(first, done), median(second, done));
}
