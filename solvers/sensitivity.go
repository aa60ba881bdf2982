package solvers

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// The shares, of what each is made of, below which something counts as nothing.
const (
	noForce    = 1e-7 // a multiplier
	noGap      = 1e-8 // the distance from a limit that has no multiplier
	pressedGap = 1e-4 // and from one that has, which a barrier keeps open
	noMotion   = 1e-6 // a derivative
)

// ErrNotUnique is why a quantity has no derivative if it differs between solutions nearby.
var ErrNotUnique = errors.New("the solution is not unique, or the objective is flat there to second order")

// JustActive is why there is no derivative where a limit is about to take hold or to let go.
type JustActive struct {
	// Variable has the bound, or Constraint the limit. The other is −1.
	Variable, Constraint int
}

func (e *JustActive) Error() string {
	if e.Variable >= 0 {
		return fmt.Sprintf("a bound of x[%d] is only just active", e.Variable)
	}
	return fmt.Sprintf("c[%d] is only just active", e.Constraint)
}

// Sensitivity tells how a solution moves with the variables that equal bounds fix, which thus
// serve as parameters. It factors the KKT conditions on the active set once, and solves with
// them once for each parameter. It is not safe for concurrent use.
type Sensitivity struct {
	*kktMatrix
	// weak lists the unknowns of the limits that are reached, but hold with no force.
	weak []int
	// group is the same for two unknowns if a chain of conditions links them.
	group   []int32
	motions map[int]motion
}

// motion is the derivative of the unknowns by one parameter.
type motion struct {
	of []float64
	// switching lists the limits that the parameter would make active or inactive.
	switching []int
}

// NewSensitivity prepares for questions about a solution x, with the multipliers lambda. The
// problem needs a Hessian.
func NewSensitivity(problem Problem, x, lambda []float64) (*Sensitivity, error) {
	oracle, err := core.NewOracle(problem, len(x))
	if err != nil {
		return nil, err
	}
	if len(lambda) != problem.NumConstr {
		return nil, fmt.Errorf("there are %d multipliers for %d constraints", len(lambda), problem.NumConstr)
	}
	point := oracle.At(x)
	k, err := newKKTMatrix(point, lambda)
	if err != nil {
		return nil, err
	}
	s := &Sensitivity{kktMatrix: k, motions: map[int]motion{}}
	if err := s.findActive(point, lambda); err != nil {
		return nil, err
	}
	s.findGroups()
	return s, s.factorize()
}

// findActive frees the variables that no bound holds, and the multipliers of the active constraints.
func (s *Sensitivity) findActive(x *core.Point, lambda []float64) error {
	classify := func(e int, gap, size float64, strong bool) (held bool) {
		if !strong && gap <= noGap*size {
			s.weak = append(s.weak, e)
		}
		return strong && gap <= pressedGap*size
	}
	matters := func(force float64, j int32) bool {
		return math.Abs(force) > noForce*s.terms[j] && math.Abs(force)*s.size[j] > noForce*noForce*s.energy
	}
	strong, reach := make([]bool, len(lambda)), make([]float64, len(lambda))
	for k, row := range s.rows {
		if i, j := int(row)-s.firstRow, s.cols[k]; i >= 0 && s.movable[j] {
			strong[i], reach[i] = strong[i] || matters(lambda[i]*s.values[k], j), reach[i]+math.Abs(s.values[k])*s.size[j]
		}
	}
	lower, upper := x.Oracle().ConstrBounds()
	held, slope := slices.Clone(lambda), make([]float64, s.n)
	for i, c := range x.C() {
		e := s.firstRow + i
		if s.free[e] = lower[i] == upper[i] || classify(e, min(c-lower[i], upper[i]-c), reach[i], strong[i]); !s.free[e] {
			held[i] = 0
		}
	}
	if copy(slope, x.Grad()); len(held) > 0 {
		x.AddJacTVec(slope, 1, slope, held)
	}
	for j, v := range x.X() {
		lower, upper := x.Oracle().Range(j)
		s.free[j] = s.movable[j] && !classify(j, min(v-lower, upper-v), s.size[j], matters(slope[j], int32(j)) || math.IsInf(slope[j], 0))
		if s.free[j] && !(math.Abs(slope[j])*s.size[j] <= pressedGap*s.energy) {
			return errors.New("the point is not near enough to a solution to tell which limits are active")
		}
	}
	return nil
}

// findGroups joins the unknowns that share an entry, apart from fixed variables and slack constraints.
func (s *Sensitivity) findGroups() {
	links := slices.Clone(s.free)
	copy(links, s.movable[:s.n])
	for _, e := range s.weak {
		links[e] = true
	}
	s.group = make([]int32, len(links))
	for e := range s.group {
		s.group[e] = int32(e)
	}
	for k, i := range s.rows {
		if j := s.cols[k]; links[i] && links[j] {
			s.group[s.groupOf(i)] = s.groupOf(j)
		}
	}
}

func (s *Sensitivity) groupOf(e int32) int32 {
	for s.group[e] != e {
		e, s.group[e] = s.group[e], s.group[s.group[e]]
	}
	return e
}

// Derivative returns that of a quantity by the fixed variable with the given index. The quantity
// has the given slopes by the given variables. Where there is no derivative, the result is NaN,
// and the error is [ErrNotUnique] or a [*JustActive].
func (s *Sensitivity) Derivative(variables []int32, slopes []float64, fixed int) (float64, error) {
	outside := func(j int32) bool { return j < 0 || int(j) >= s.n }
	if outside(int32(fixed)) || s.movable[fixed] || len(slopes) != len(variables) || slices.ContainsFunc(variables, outside) {
		return math.NaN(), fmt.Errorf("x[%d] must be a fixed variable, and each slope that of one variable", fixed)
	}
	m, ok := s.motions[fixed]
	if !ok {
		m = s.motion(fixed)
		s.motions[fixed] = m
	}
	var derivative, drift, size float64
	for k, j := range variables {
		for _, e := range m.switching {
			if s.groupOf(int32(e)) == s.groupOf(j) && slopes[k] != 0 {
				return math.NaN(), s.blame(e)
			}
		}
		if m.of[j] != 0 { // else the slope may be infinite, as on a bound
			derivative += slopes[k] * m.of[j]
		}
		if s.free[j] {
			drift, size = drift+slopes[k]*s.scale[j]*s.null[j], size+math.Abs(slopes[k])*s.scale[j]
		}
	}
	switch {
	case math.Abs(drift) > noMotion*size:
		return math.NaN(), ErrNotUnique
	case !core.Finite(derivative):
		return math.NaN(), errors.New("a derivative of the model is not finite there")
	}
	return derivative, nil
}

func (s *Sensitivity) blame(e int) error {
	switch {
	case e >= s.firstRow:
		return &JustActive{Variable: -1, Constraint: e - s.firstRow}
	case e < s.n && !s.free[e] || slices.Contains(s.weak, e):
		return &JustActive{Variable: e, Constraint: -1}
	}
	return ErrNotUnique // the parameter tilts f along a set of solutions
}

// motion solves for the derivatives by a fixed variable.
func (s *Sensitivity) motion(fixed int) (m motion) {
	m.of = make([]float64, len(s.free))
	m.of[fixed] = 1
	push, _ := s.product(m.of)
	m.switching = s.solve(push)
	largest := 0.0
	for e, d := range push {
		if m.of[e] -= d; s.free[e] {
			largest = max(largest, math.Abs(d)/s.scale[e])
		}
	}
	for e, d := range m.of {
		if s.free[e] && math.Abs(d) < core.Roundings*core.Epsilon*largest*s.scale[e] {
			m.of[e] = 0
		}
	}
	change, size := s.product(m.of)
	for _, e := range s.weak {
		if e < s.n && m.of[e] != 0 || e >= s.n && math.Abs(change[e]) > noMotion*size[e] {
			m.switching = append(m.switching, e)
		}
	}
	return m
}
