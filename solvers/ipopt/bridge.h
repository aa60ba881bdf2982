// The C face of bridge.cpp, for cgo.
#ifndef NRLALM_BRIDGE_H
#define NRLALM_BRIDGE_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

// The numbers of variables and constraints, and of entries in the two matrices.
typedef struct {
  int variables, constraints, jacobian, hessian;
} nrlalm_sizes;

const char *nrlalm_ipopt_version(void);

// Returns IPOPT's ApplicationReturnStatus. All else passes through the functions of
// callbacks.go, which are given session back.
// A positive number of threads limits OpenMP.
int nrlalm_ipopt_solve(uintptr_t session, nrlalm_sizes sizes, const char *options, int threads);

#ifdef __cplusplus
}
#endif
#endif
