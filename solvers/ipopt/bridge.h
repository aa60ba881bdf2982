// The C face of bridge.cpp, for cgo.
#ifndef NRLALM_BRIDGE_H
#define NRLALM_BRIDGE_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

const char *nrlalm_ipopt_version(void);

// Returns IPOPT's ApplicationReturnStatus. session is passed back to Go.
int nrlalm_ipopt_solve(uintptr_t session, int n, int m, int entries, const int32_t *rows,
                       const int32_t *cols, const double *x0, const char *options);

#ifdef __cplusplus
}
#endif
#endif
