//go:build ipopt && cgo

// IPOPT's C interface cannot give the current iterate, so this uses the C++ one.

#include "bridge.h"

#include <algorithm>
#include <sstream>

#include "IpDenseVector.hpp"
#include "IpIpoptApplication.hpp"
#include "IpIpoptCalculatedQuantities.hpp"
#include "IpIpoptData.hpp"
#include "IpIpoptNLP.hpp"
#include "IpTNLP.hpp"
#include "_cgo_export.h"

using namespace Ipopt;

namespace {

// cgo has no const; the Go side only reads these.
double *readOnly(const Number *values) { return const_cast<double *>(values); }

const Number *valuesOf(const SmartPtr<const Vector> &v) {
  return v->Dim() == 0 ? nullptr : static_cast<const DenseVector *>(GetRawPtr(v))->ExpandedValues();
}

struct GoProblem : TNLP {
  uintptr_t session;
  Index variables, constraints, entries;
  const int32_t *rows, *cols;
  const Number *x0;

  bool get_nlp_info(Index &n, Index &m, Index &inJacobian, Index &inHessian,
                    IndexStyleEnum &style) override {
    n = variables, m = constraints, inJacobian = entries, inHessian = 0, style = C_STYLE;
    return true;
  }

  bool get_bounds_info(Index n, Number *xLow, Number *xHigh, Index m, Number *cLow,
                       Number *cHigh) override {
    const Number none = 1e20;
    std::fill_n(xLow, n, -none);
    std::fill_n(xHigh, n, none);
    std::fill_n(cLow, m, 0.0);
    std::fill_n(cHigh, m, 0.0);
    return true;
  }

  bool get_starting_point(Index n, bool, Number *x, bool wantsZ, Number *, Number *, Index,
                          bool wantsLambda, Number *) override {
    std::copy_n(x0, n, x);
    return !wantsZ && !wantsLambda;
  }

  bool eval_f(Index, const Number *x, bool, Number &f) override {
    return nrlalmFunc(session, readOnly(x), &f);
  }

  bool eval_grad_f(Index, const Number *x, bool, Number *grad) override {
    return nrlalmGrad(session, readOnly(x), grad);
  }

  bool eval_g(Index, const Number *x, bool, Index, Number *c) override {
    return nrlalmConstr(session, readOnly(x), c);
  }

  bool eval_jac_g(Index, const Number *x, bool, Index, Index, Index *row, Index *col,
                  Number *values) override {
    if (values != nullptr) return nrlalmJac(session, readOnly(x), values);
    std::copy_n(rows, entries, row);
    std::copy_n(cols, entries, col);
    return true;
  }

  bool intermediate_callback(AlgorithmMode mode, Index, Number, Number, Number, Number, Number,
                             Number, Number, Number, Index, const IpoptData *data,
                             IpoptCalculatedQuantities *quantities) override {
    // In the restoration phase the iterate belongs to another problem.
    if (mode != RegularMode) return nrlalmMayContinue(session);

    SmartPtr<NLPScalingObject> scaling = quantities->GetIpoptNLP()->NLP_scaling();
    SmartPtr<const Vector> x = scaling->unapply_vector_scaling_x(data->curr()->x());
    SmartPtr<const Vector> y = scaling->apply_vector_scaling_c(data->curr()->y_c());
    return nrlalmIterate(session, readOnly(valuesOf(x)), readOnly(valuesOf(y)),
                         scaling->unapply_obj_scaling(1.0),
                         const_cast<IpoptData *>(data)->TimingStats().PDSystemSolverTotal().TotalWallclockTime());
  }

  void finalize_solution(SolverReturn, Index, const Number *, const Number *, const Number *, Index,
                         const Number *, const Number *, Number, const IpoptData *,
                         IpoptCalculatedQuantities *) override {}
};

}  // namespace

const char *nrlalm_ipopt_version(void) { return IPOPT_VERSION; }

int nrlalm_ipopt_solve(uintptr_t session, int n, int m, int entries, const int32_t *rows,
                       const int32_t *cols, const double *x0, const char *options) {
  // No exception may unwind into Go.
  try {
    GoProblem *problem = new GoProblem;
    SmartPtr<TNLP> owner = problem;
    problem->session = session;
    problem->variables = n, problem->constraints = m, problem->entries = entries;
    problem->rows = rows, problem->cols = cols, problem->x0 = x0;

    // Options from a stream also keep IPOPT from reading a stray ipopt.opt.
    SmartPtr<IpoptApplication> application = IpoptApplicationFactory();
    std::istringstream file(options);
    if (application->Initialize(file) != Solve_Succeeded) return Invalid_Option;
#if IPOPT_VERSION_MAJOR > 3 || IPOPT_VERSION_MINOR >= 14
    application->Options()->SetStringValue("timing_statistics", "yes");
#endif
    return application->OptimizeTNLP(owner);
  } catch (const std::bad_alloc &) {
    return Insufficient_Memory;
  } catch (...) {
    return Unrecoverable_Exception;
  }
}
