package interior

import (
	"errors"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/hessian"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/kkt"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
)

// Solve iterates from x and lambda for as long as the run allows. A limited-memory
// model keeps the given number of pairs.
func Solve(run host.Run, x host.Point, lambda []float64, memory int) error {
	s, err := newSolver(run, x)
	if err != nil {
		return err
	}
	if row, violation := s.problem.ViolatedConstant(x); row >= 0 || s.problem.N == 0 {
		clear(lambda)
		if run.Continue(x, lambda); row >= 0 {
			return host.Fail(host.Infeasible, "c[%d] is %.3g outside its range, and depends on no variable that can move", row, violation)
		}
		run.Conclude()
		return nil
	}
	if !s.begin(x, 0) {
		run.Continue(s.next.User, lambda) // the evaluator says what is not finite
		return nil
	}
	s.memory = memory
	if given := s.problem.NewHessian(); given != nil {
		err = s.use(hessian.Exact(given))
	} else {
		err = s.use(hessian.QuasiNewton(s.problem, memory))
	}
	if err != nil {
		return err
	}
	return s.rounds(x.X(), lambda)
}

// ErrDense means that the Hessian cannot be had from a few differences.
var ErrDense = errors.New("the Hessian is dense")

// TakeOver is Solve for a run on which quasi-Newton steps have been slow. It measures
// the Hessian, or else returns ErrDense without having reported anything.
func TakeOver(run host.Run, x host.Point, lambda []float64) error {
	s, err := newSolver(run, x)
	if err != nil {
		return err
	}
	if !s.begin(x, math.Sqrt(kernels.NormSq(x.X())/float64(len(x.X())))) {
		return ErrDense
	}
	if err := s.measureHessian(); err != nil {
		return err
	} else if s.model == nil {
		return ErrDense
	}
	return s.rounds(slices.Clone(x.X()), lambda)
}

func newSolver(run host.Run, x host.Point) (*solver, error) {
	shape, err := run.Shape()
	if err != nil {
		return nil, err
	}
	s := &solver{run: run, spare: run.NewPoint()}
	p := scaled.New(shape, s.spare, run.Tolerance())
	s.problem, s.x, s.next = p, p.NewPoint(run.NewPoint()), p.NewPoint(run.NewPoint())
	for _, at := range []host.Point{s.x.User, s.next.User, s.spare} {
		copy(at.Edit(), x.X()) // for the fixed variables
	}
	allocate(p.Dim(), &s.dual, &s.rhs, &s.step.v, &s.other.v, &s.barrier.sigma)
	allocate(p.M, &s.y, &s.step.y, &s.other.y, &s.rowWork, &s.test.rowSize, &s.test.rowValue)
	allocate(p.M, &s.penalty.lambda, &s.penalty.residual, &s.restoration.lambda, &s.restoration.residual)
	allocate(p.N, &s.test.size, &s.test.terms, &s.test.peak)
	return s, nil
}

func allocate(length int, vectors ...*[]float64) {
	for _, vector := range vectors {
		*vector = make([]float64, length)
	}
}

// begin scales the problem at the start, and reports whether all is finite there.
func (s *solver) begin(x host.Point, leastSize float64) bool {
	if !s.rescale(x.X(), leastSize) {
		return false
	}
	s.startF, s.test.startScale = s.x.User.F(), s.problem.Variation
	return true
}

// use takes a model of the Hessian, and analyses the system for it.
func (s *solver) use(model hessian.Model) (err error) {
	s.model = model
	s.system, err = kkt.New(s.problem, model.Pattern(), s.run.Interrupted)
	return err
}

// forget starts the model afresh, so that a step along the gradient is of a typical length.
func (s *solver) forget() {
	curvature := math.Sqrt(kernels.NormSq(s.x.Grad)) / max(1, math.Sqrt(kernels.NormSq(s.x.V[:s.problem.N]))/2)
	s.model.Forget(max(curvature, 1e-2))
}

// measureHessian turns from a quasi-Newton model to differences, if they are affordable.
func (s *solver) measureHessian() error {
	if s.triedDifferences || s.model != nil && s.model.Measured() {
		return nil
	}
	s.triedDifferences = true
	model, err := s.differences().Model(s.x)
	if model == nil {
		return err
	}
	return s.use(model)
}

func (s *solver) differences() *hessian.Differencer {
	if s.differencer == nil {
		s.differencer = hessian.NewDifferencer(s.problem, s.problem.NewPoint(s.spare), s.run.Interrupted)
	}
	return s.differencer
}
