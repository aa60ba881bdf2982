package auto

import (
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

const (
	proofIterations = 200   // for the linear program that seeks a certificate, which takes a few dozen
	weightSpread    = 0.1   // relative, of the costs of its weights, so that its solution is one vertex
	distantGain     = 1e7   // times the worst violation at 0: a limit that is further off is left out
	strayWeight     = 1e-12 // of the largest weight: a smaller one may be a rounding error of 0
	localShare      = 1e-3  // of the worst violation, or of a variable's terms: less plays no part in a local conflict
)

// proof is what is known of whether linear constraints have a solution.
type proof struct {
	sought bool
	// found is nil unless they have none. consistent is set if the search has shown that they have one.
	found      *certificate
	consistent bool
}

// prove seeks a certificate, once in a run, and returns it or nil.
func (s *setup) prove() *certificate {
	p := s.x.Problem
	if s.proof.sought || !s.run.Problem().LinearConstraints || p.Estimated() || p.M == 0 {
		return s.proof.found
	}
	s.proof.sought = true
	origin := s.run.Oracle().At(p.Zero(s.x.User.X()))
	if !sameJacobian(origin, s.x.User) { // the problem is not as linear as it says
		return nil
	}
	a := newAlternative(s.x.Point, origin.C())
	if len(a.gains) == 0 || !core.Finite(kernels.MaxAbs(a.gains)) {
		return nil
	}
	result := s.run.Nested(a.problem(), make([]float64, len(a.gains)), proofIterations, convexAlone{})
	if result.X == nil {
		return nil
	}
	y := a.weights(result.X)
	for _, least := range []float64{strayWeight * kernels.MaxAbs(y), 0} {
		kept := slices.Clone(y)
		for i, weight := range y {
			if math.Abs(weight) <= least {
				kept[i] = 0
			}
		}
		if s.proof.found = certify(origin, p.UserMultipliers(kept)); s.proof.found != nil {
			break
		}
	}
	s.proof.consistent = result.Status == core.Converged && -result.F <= provingGap*kernels.SumAbs(result.X)
	return s.proof.found
}

// sameJacobian reports whether J is the same at two points, to rounding.
func sameJacobian(a, b *core.Point) bool {
	rows, _, _ := a.Oracle().JacPattern() // it has been asked for before
	atA, atB := make([]float64, len(rows)), make([]float64, len(rows))
	a.JacValues(atA)
	b.JacValues(atB)
	return slices.EqualFunc(atA, atB, func(u, v float64) bool { return math.Abs(u-v) <= cancellation*math.Abs(u) })
}

// refute ends the run at its least violation, with a certificate.
func (s *setup) refute(c *certificate) error {
	s.checker.Report(s.run.Oracle().At(s.best.x), make([]float64, len(s.best.lambda)), core.Note{Phase: "best"})
	return s.run.Blame(&c.conflict, "it is proved that the constraints have no solution")
}

// alternative is the linear program whose solution is the best certificate. It has a weight for each
// bound on v and each side of an equality, and maximises the amount by which their sum fails, given that v
// cancels in it and that the weights add up to about 1. At a vertex no member of the conflict can be
// spared (Gleeson and Ryan, 1990).
type alternative struct {
	// gains is what each weight adds to that amount. row is its constraint or −1, and sign is that of its y.
	gains, sign []float64
	row         []int32
	n, m        int
	// The matrix has a row for each of the n variables, and one more for the total.
	pattern core.Pattern
	entries []float64
}

// newAlternative takes a point for its J, and the user's c at [scaled.Problem.Zero].
func newAlternative(at *scaled.Point, c []float64) *alternative {
	p := at.Problem
	a := &alternative{n: p.N, m: p.M}
	enter := func(variable int32, weight int, value float64) {
		a.pattern.Rows, a.pattern.Cols = append(a.pattern.Rows, variable), append(a.pattern.Cols, int32(weight))
		a.entries = append(a.entries, value)
	}
	add := func(row int32, sign, gain float64) int {
		weight := len(a.gains)
		a.row, a.sign, a.gains = append(a.row, row), append(a.sign, sign), append(a.gains, gain)
		enter(int32(p.N), weight, 1+weightSpread*core.Weight(0, weight))
		return weight
	}
	// A limit that stands for infinity could take no weight worth having, and would swamp the other gains.
	lower, upper := at.User.Oracle().ConstrBounds()
	least := 0.0
	for i, row := range p.Rows {
		least = min(least, -distantGain*max(lower[row]-c[row], c[row]-upper[row])/p.Units.C[i])
	}
	for _, b := range p.Bounds {
		if int(b.Index) < p.N {
			from, to := p.Range(int(b.Index))
			if gain := b.Sign * (b.Limit - min(max(0, from), to)); gain >= least {
				enter(b.Index, add(-1, 0, gain), -b.Sign)
			}
		}
	}
	first := make([]int, p.M+1) // of each constraint's weights
	for i, row := range p.Rows {
		first[i] = len(a.gains)
		if gain := (lower[row] - c[row]) / p.Units.C[i]; gain >= least {
			add(int32(i), -1, gain)
		}
		if gain := (c[row] - upper[row]) / p.Units.C[i]; gain >= least {
			add(int32(i), 1, gain)
		}
	}
	first[p.M] = len(a.gains)
	for k, i := range p.Jacobian.Rows {
		for weight := first[i]; weight < first[i+1]; weight++ {
			enter(p.Jacobian.Cols[k], weight, a.sign[weight]*at.Jac[k])
		}
	}
	return a
}

// problem states the linear program.
func (a *alternative) problem() core.Problem {
	lower, upper := make([]float64, a.n+1), make([]float64, a.n+1)
	lower[a.n], upper[a.n] = math.Inf(-1), 1
	return core.Problem{
		NumConstr: a.n + 1, Lower: make([]float64, len(a.gains)), ConstrLower: lower, ConstrUpper: upper,
		LinearConstraints: true, ConstantHessian: true,
		Func: func(x []float64) float64 { return -kernels.Dot(a.gains, x) },
		Grad: func(grad, _ []float64) { kernels.Scale(grad, -1, a.gains) },
		Constr: func(c, x []float64) {
			clear(c)
			for k, value := range a.entries {
				c[a.pattern.Rows[k]] += value * x[a.pattern.Cols[k]]
			}
		},
		SparseJac: &core.SparseJacobian{
			Pattern: func() (rows, cols []int32) { return a.pattern.Rows, a.pattern.Cols },
			Values:  func(dst, _ []float64) { copy(dst, a.entries) },
		},
		Hessian: &core.SparseHessian{
			Pattern: func() (rows, cols []int32) { return nil, nil },
			Values:  func(_, _ []float64, _ float64, _ []float64) {},
		},
	}
}

// weights returns the y for a solution of the linear program.
func (a *alternative) weights(solution []float64) []float64 {
	y := make([]float64, a.m)
	for k, i := range a.row {
		if i >= 0 {
			y[i] += a.sign[k] * solution[k]
		}
	}
	return y
}

// convexAlone is the method that has only the convex phase, and seeks no certificate.
type convexAlone struct{}

// TakesInequalities implements [core.GeneralMethod].
func (convexAlone) TakesInequalities() {}

// Solve implements [core.Method].
func (convexAlone) Solve(run *core.Run) error {
	x, lambda := run.Start()
	return solveInterior(core.Privilege(run), x, lambda, Options{convexAlone: true})
}

// constantConflict returns a violated constraint that no variable can mend, with the bounds that fix its variables.
func constantConflict(x *core.Point, row int, linear bool) *core.Conflict {
	oracle := x.Oracle()
	_, upper := oracle.ConstrBounds()
	conflict := &core.Conflict{Proved: true, Constraints: []core.Limit{{Index: row, Upper: x.C()[row] > upper[row]}}}
	rows, cols, _ := oracle.JacPattern() // it has been asked for before
	jac, slope, enters := make([]float64, len(rows)), make([]float64, len(x.X())), make([]bool, len(x.X()))
	x.JacValues(jac)
	for k, i := range rows {
		if int(i) == row {
			slope[cols[k]], enters[cols[k]] = slope[cols[k]]+jac[k], true
		}
	}
	for j, g := range slope {
		if g != 0 || enters[j] && !linear {
			conflict.Bounds = append(conflict.Bounds, core.Limit{Index: j, Upper: (g < 0) == conflict.Constraints[0].Upper})
		}
	}
	return conflict
}

// localConflict returns what holds up the violation at a stationary point of it. Restoration's
// multipliers are there in proportion to the violations, and what they do not cancel presses on bounds.
func localConflict(x *newton.Iterate) *core.Conflict {
	p, conflict := x.Problem, &core.Conflict{}
	lower, upper := x.User.Oracle().ConstrBounds()
	y := make([]float64, p.M)
	for i, row := range p.Rows {
		c := x.User.C()[row]
		y[i] = (c - min(max(c, lower[row]), upper[row])) / p.Units.C[i]
	}
	least := localShare * kernels.MaxAbs(y)
	for i, violation := range y {
		if y[i] = 0; math.Abs(violation) > least {
			y[i], conflict.Constraints = violation, append(conflict.Constraints, core.Limit{Index: int(p.Rows[i]), Upper: violation > 0})
		}
	}
	slope, terms := make([]float64, p.N), make([]float64, p.N)
	for k, j := range p.Jacobian.Cols {
		term := x.Jac[k] * y[p.Jacobian.Rows[k]]
		slope[j], terms[j] = slope[j]+term, terms[j]+math.Abs(term)
	}
	for k, b := range p.Bounds {
		if j := int(b.Index); j < p.N && b.Sign*slope[j] > localShare*terms[j] && x.Gap[k] <= localShare*max(1, math.Abs(b.Limit)) {
			conflict.Bounds = append(conflict.Bounds, core.Limit{Index: int(p.Columns[j]), Upper: b.Sign < 0})
		}
	}
	return conflict
}
