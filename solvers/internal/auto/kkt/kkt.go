// Package kkt solves the linear system of an interior-point step,
//
//	[ H + Σ + βI   Jᵀ  ] [ p ]   [ a ]
//	[ J           −δI  ] [ q ] = [ b ],
//
// which with H = Σ = 0 and δ = 1/ρ is the paper's step. The slacks are eliminated
// first, and one symbolic analysis serves every system.
package kkt

import (
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl"
)

// Pattern is the structure of a symmetric H, by one triangle. A matrix of low rank
// is given as the Schur complement of Extra more rows and columns, which follow the
// variables; their diagonal is −1 for the first Negative of them, and then 1.
type Pattern struct {
	Rows, Cols      []int32
	Extra, Negative int
}

// System is the matrix and its factors.
type System struct {
	// Beta and Delta are the regularisations in the current factors.
	Beta, Delta float64

	n, firstRow, negative int
	slackRows             []int32
	rows, cols            []int32   // H, J, and then the diagonal
	values                []float64 // in that order
	h, j, diagonal        []float64 // the parts of values
	sigma                 []float64
	factor                *ldl.Factor
	// costly is set while the factors are of a nearby matrix; see factorize.
	costly    bool
	threshold float64

	rhs, solution, residual []float64
	history                 history
}

// New analyses the system of a problem whose H has the given pattern.
func New(p *scaled.Problem, h Pattern, interrupted func() error) (*System, error) {
	firstRow := p.N + h.Extra
	order, inH, inJ := firstRow+p.M, len(h.Rows), len(p.JacRows)
	s := &System{n: p.N, firstRow: firstRow, negative: p.M + h.Negative, slackRows: p.SlackRows, threshold: firstThreshold}
	s.rows = append(slices.Grow(s.rows, inH+inJ+order), h.Rows...)
	s.cols = append(append(slices.Grow(s.cols, inH+inJ+order), h.Cols...), p.JacCols...)
	for _, row := range p.JacRows {
		s.rows = append(s.rows, int32(firstRow)+row)
	}
	for i := range int32(order) {
		s.rows, s.cols = append(s.rows, i), append(s.cols, i)
	}
	s.values = make([]float64, len(s.rows))
	s.h, s.j, s.diagonal = s.values[:inH], s.values[inH:][:inJ], s.values[inH+inJ:]
	s.rhs, s.solution, s.residual = make([]float64, order), make([]float64, order), make([]float64, order)
	for k := range h.Extra {
		s.diagonal[p.N+k] = math.Copysign(1, float64(k-h.Negative))
	}
	s.history.dependent = p.M > p.Dim()
	var err error
	s.factor, err = ldl.Analyze(order, s.rows, s.cols, ldl.Options{Interrupted: interrupted})
	s.costly = err == nil && s.factor.Flops() > costlyFlops
	return s, err
}

// Set gives the values of H, J and Σ. A nil h means 0. sigma is kept, not copied.
func (s *System) Set(h, j, sigma []float64) {
	clear(s.h[copy(s.h, h):])
	copy(s.j, j)
	s.sigma = sigma
}

// factorize factors the matrix with the current Beta and Delta.
func (s *System) factorize() (ldl.Inertia, error) {
	for j, sigma := range s.sigma[:s.n] {
		s.diagonal[j] = sigma + s.Beta
	}
	if !s.costly {
		s.setRowDiagonal(s.Delta)
		return s.factor.Factorize(s.values, s.threshold)
	}
	// Pivots that must wait for a partner can multiply the fill. With a little more δ none
	// must, and refinement takes the solution back to the true matrix.
	s.setRowDiagonal(max(s.Delta, 2*costlyThreshold*host.MaxAbs(s.j)))
	defer s.setRowDiagonal(s.Delta)
	return s.factor.Factorize(s.values, costlyThreshold)
}

func (s *System) setRowDiagonal(delta float64) {
	lower := s.diagonal[s.firstRow:]
	for i := range lower {
		lower[i] = -delta
	}
	for k, i := range s.slackRows {
		lower[i] -= 1 / s.slackPivot(k)
	}
}

func (s *System) slackPivot(k int) float64 { return max(s.sigma[s.n+k]+s.Beta, 1e-100) }

// Solve sets p and q for the right-hand sides a and b, which they may overwrite. It
// refines them, and reports whether they are accurate.
func (s *System) Solve(p, q, a, b []float64) (accurate bool) {
	copy(s.rhs, a[:s.n])
	lower := s.rhs[s.firstRow:]
	copy(lower, b)
	for k, i := range s.slackRows {
		lower[i] += a[s.n+k] / s.slackPivot(k)
	}
	accurate = s.refine()
	copy(p, s.solution[:s.n])
	copy(q, s.solution[s.firstRow:])
	for k, i := range s.slackRows {
		p[s.n+k] = (a[s.n+k] + q[i]) / s.slackPivot(k)
	}
	return accurate
}

// refine solves for rhs, with iterative refinement for as long as it pays.
func (s *System) refine() (accurate bool) {
	const goal, enough = 1e-10, 1e-6
	copy(s.solution, s.rhs)
	s.factor.Solve(s.solution)
	last, size := math.Inf(1), host.MaxAbs(s.rhs)
	for round := 0; size > 0; round++ {
		copy(s.residual, s.rhs)
		subtractProduct(s.residual, s.rows, s.cols, s.values, s.solution)
		relative := host.MaxAbs(s.residual) / (size + min(host.MaxAbs(s.solution), 1e6*size))
		if relative <= goal || !(relative < last/2) || round == 8 {
			return relative <= enough
		}
		last = relative
		s.factor.Solve(s.residual)
		kernels.AddScaled(s.solution, 1, s.residual)
	}
	return true
}

// subtractProduct takes Ax from dst, for the symmetric A with the given triangle.
func subtractProduct(dst []float64, rows, cols []int32, values, x []float64) {
	rows, cols = rows[:len(values)], cols[:len(values)]
	for k, value := range values {
		i, j := rows[k], cols[k]
		dst[i] -= value * x[j]
		if i != j {
			dst[j] -= value * x[i]
		}
	}
}

// HessianTimes sets dst = Hv over the variables, for an H with no extra rows.
func (s *System) HessianTimes(dst, v []float64) {
	clear(dst)
	subtractProduct(dst, s.rows, s.cols, s.h, v)
	kernels.Mix(dst, -1, dst, 0, dst)
}
