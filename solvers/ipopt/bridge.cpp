//go:build ipopt && cgo

// IPOPT's C interface cannot give the current iterate, so this uses the C++ one.

#include "bridge.h"

#include <dlfcn.h>

#include <cstdio>
#include <sstream>
#include <vector>

#include "IpDenseVector.hpp"
#include "IpIpoptApplication.hpp"
#include "IpIpoptCalculatedQuantities.hpp"
#include "IpIpoptData.hpp"
#include "IpIpoptNLP.hpp"
#include "IpTNLP.hpp"
#include "IpTNLPAdapter.hpp"
#include "_cgo_export.h"

using namespace Ipopt;

namespace {

// cgo has no const; the Go side only reads these.
template <class T>
T *readOnly(const T *values) {
  return const_cast<T *>(values);
}

// GoJournal passes IPOPT's error messages to Go. They tell what its return code does not.
struct GoJournal : Journal {
  uintptr_t session;

  explicit GoJournal(uintptr_t session) : Journal("go", J_ERROR), session(session) {}

  void PrintImpl(EJournalCategory, EJournalLevel, const char *text) override {
    nrlalmComplain(session, readOnly(text));
  }

  void PrintfImpl(EJournalCategory category, EJournalLevel level, const char *format,
                  va_list arguments) override {
    char text[1024];
    vsnprintf(text, sizeof text, format, arguments);
    PrintImpl(category, level, text);
  }

  void FlushBufferImpl() override {}
};

struct GoProblem : TNLP {
  uintptr_t session;
  nrlalm_sizes sizes;
  // IPOPT leaves out fixed variables, and parts equalities from inequalities. The
  // adapter puts its vectors back in the problem's order.
  TNLPAdapter *adapter;
  std::vector<Number> wholeX, wholeY;

  bool get_nlp_info(Index &n, Index &m, Index &inJacobian, Index &inHessian,
                    IndexStyleEnum &style) override {
    n = sizes.variables, m = sizes.constraints;
    inJacobian = sizes.jacobian, inHessian = sizes.hessian, style = C_STYLE;
    return true;
  }

  bool get_bounds_info(Index, Number *xLow, Number *xHigh, Index, Number *cLow,
                       Number *cHigh) override {
    return nrlalmBounds(session, xLow, xHigh, cLow, cHigh);
  }

  bool get_starting_point(Index, bool wantsX, Number *x, bool wantsZ, Number *zLow, Number *zHigh,
                          Index, bool wantsLambda, Number *lambda) override {
    return nrlalmStart(session, wantsX ? x : nullptr, wantsLambda ? lambda : nullptr) &&
           (!wantsZ || nrlalmStartBoundMult(session, zLow, zHigh));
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

  bool eval_jac_g(Index, const Number *x, bool, Index, Index, Index *rows, Index *cols,
                  Number *values) override {
    if (values == nullptr) return nrlalmJacPattern(session, rows, cols);
    return nrlalmJac(session, readOnly(x), values);
  }

  bool eval_h(Index, const Number *x, bool, Number sigma, Index, const Number *lambda, bool, Index,
              Index *rows, Index *cols, Number *values) override {
    if (values == nullptr) return nrlalmHessPattern(session, rows, cols);
    return nrlalmHess(session, readOnly(x), sigma, readOnly(lambda), values);
  }

  bool intermediate_callback(AlgorithmMode mode, Index iteration, Number, Number, Number, Number,
                             Number, Number, Number, Number, Index, const IpoptData *data,
                             IpoptCalculatedQuantities *quantities) override {
    // In the restoration phase the iterate belongs to another problem.
    if (mode != RegularMode) return nrlalmMayContinue(session);

    SmartPtr<NLPScalingObject> scaling = quantities->GetIpoptNLP()->NLP_scaling();
    SmartPtr<const Vector> x = scaling->unapply_vector_scaling_x(data->curr()->x());
    wholeY.resize(sizes.constraints);
    adapter->ResortG(*scaling->apply_vector_scaling_c(data->curr()->y_c()),
                     *scaling->apply_vector_scaling_d(data->curr()->y_d()), wholeY.data());
    for (Number &y : wholeY) y *= scaling->unapply_obj_scaling(1.0);
    noteProgress(iteration, data);
    return nrlalmIterate(session, readOnly(withFixedVariables(*x)), wholeY.data());
  }

  void finalize_solution(SolverReturn, Index, const Number *x, const Number *, const Number *, Index,
                         const Number *, const Number *lambda, Number, const IpoptData *data,
                         IpoptCalculatedQuantities *) override {
    if (data != nullptr) noteProgress(data->iter_count(), data);
    nrlalmFinish(session, readOnly(x), readOnly(lambda));
  }

  const Number *withFixedVariables(const Vector &x) {
    if (x.Dim() == sizes.variables) return static_cast<const DenseVector &>(x).ExpandedValues();
    wholeX.resize(sizes.variables);
    adapter->ResortX(x, wholeX.data());
    return wholeX.data();
  }

  void noteProgress(Index iteration, const IpoptData *data) {
    nrlalmProgress(session, iteration,
                   readOnly(data)->TimingStats().PDSystemSolverTotal().TotalWallclockTime());
  }
};

// ThreadLimit limits OpenMP on the calling thread while it lives, if IPOPT's libraries
// brought OpenMP along. A limit of zero changes nothing.
class ThreadLimit {
 public:
  explicit ThreadLimit(int threads) {
    if (threads == 0 || get == nullptr || set == nullptr) return;
    before = get();
    set(threads);
  }
  ~ThreadLimit() {
    if (before > 0) set(before);
  }

 private:
  int (*get)() = reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, "omp_get_max_threads"));
  void (*set)(int) = reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, "omp_set_num_threads"));
  int before = 0;
};

}  // namespace

const char *nrlalm_ipopt_version(void) { return IPOPT_VERSION; }

int nrlalm_ipopt_solve(uintptr_t session, nrlalm_sizes sizes, const char *options, int threads) {
  ThreadLimit limit(threads);
  // No exception may unwind into Go.
  try {
    SmartPtr<IpoptApplication> application = IpoptApplicationFactory();
    application->Jnlst()->AddJournal(new GoJournal(session));
    application->Jnlst()->GetJournal("console")->SetAllPrintLevels(J_NONE);  // until print_level is read

    // Options from a stream also keep IPOPT from reading a stray ipopt.opt.
    std::istringstream file(options);
    if (application->Initialize(file) != Solve_Succeeded) return Invalid_Option;
#if IPOPT_VERSION_MAJOR > 3 || IPOPT_VERSION_MINOR >= 14
    application->Options()->SetStringValue("timing_statistics", "yes");
#endif

    GoProblem *problem = new GoProblem;
    problem->session = session, problem->sizes = sizes;
    problem->adapter = new TNLPAdapter(problem, ConstPtr(application->Jnlst()));
    SmartPtr<NLP> owner = problem->adapter;
    return application->OptimizeNLP(owner);
  } catch (const std::bad_alloc &) {
    return Insufficient_Memory;
  } catch (...) {
    return Unrecoverable_Exception;
  }
}
