/* Prints the name of OpenBLAS's kernels, and the median seconds of its dpotrf on a matrix of order N.
 *
 *   dpotrf_timer N */
#include "clock.h"

void dpotrf_(const char *triangle, const int *n, double *a, const int *stride, int *fault);
char *openblas_get_corename(void);

int main(int argc, char **argv) {
  if (argc != 2) return fputs("usage: dpotrf_timer N\n", stderr), 2;
  enum { repeats = 9 };
  int n = atoi(argv[1]), fault = 0;
  double *a = malloc(sizeof *a * n * n), seconds[repeats];
  for (int k = 0; k < repeats; k++) {
    for (long i = 0; i < (long)n * n; i++) a[i] = i % (n + 1) ? drand48() : n;
    double began = now();
    dpotrf_("L", &n, a, &n, &fault);
    seconds[k] = now() - began;
    if (fault) return fprintf(stderr, "dpotrf failed with %d\n", fault), 1;
  }
  printf("%s %g\n", openblas_get_corename(), median(seconds, repeats));
}
