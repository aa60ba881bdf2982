/* Runs a program, and then prints its seconds and peak resident bytes, from start to exit.
 *
 *   measure SECONDS PROGRAM [ARGUMENT...]
 *
 * The kernel's peak for a process includes the pages that it had before exec, which are its
 * parent's. So the parent has to be as small as this. The program is killed after SECONDS. */
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>
#include "clock.h"

extern char **environ;
static pid_t child;

static void stop(int number) { kill(child, SIGKILL); }

int main(int argc, char **argv) {
  if (argc < 3) return fputs("usage: measure SECONDS PROGRAM [ARGUMENT...]\n", stderr), 2;

  double began = now();
  int fault = posix_spawn(&child, argv[2], NULL, NULL, argv + 2, environ);
  if (fault) return fprintf(stderr, "%s: %s\n", argv[2], strerror(fault)), 1;
  signal(SIGALRM, stop);
  signal(SIGTERM, stop);
  alarm(atoi(argv[1]));
  struct rusage usage;
  if (wait4(child, NULL, 0, &usage) < 0) return perror("wait4"), 1;
  double seconds = now() - began;
#ifndef __APPLE__
  usage.ru_maxrss *= 1024;
#endif
  printf("\nmeasured seconds: %g\nmeasured bytes: %ld\n", seconds, usage.ru_maxrss);
}
