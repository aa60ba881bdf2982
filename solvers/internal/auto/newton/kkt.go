package newton

import (
	"errors"
	"hash/maphash"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/internal/memory"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/hessian"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl"
)

// The parameters of the factorisation and of refinement.
const (
	centralityFlops        = 300.0 // per entry of the factors: they then take as long as about ten solves
	firstPivotThreshold    = 1e-8  // IPOPT's, for MA27
	costlyFlops            = 1e7   // a factorisation of fewer takes under a millisecond
	denseFlops             = 300.0 // per entry; the factors of networks take less, and gain nothing
	fullFlops              = 150.0 // per entry of the factors: the same sign in a matrix that is dense before any fill
	nearbyThreshold        = 1e-11 // for such factors, so that their δ stays small
	nearbyDelta            = 10.0  // times the least pivot that the threshold takes
	greatestPivotThreshold = 0.1   // beyond this, pivots are delayed for little gain
	AccurateSolve          = 1e-6  // the one that any solve must reach
	mostRefinements        = 8     // of one solve; more would show that the factors are poor
	thresholdGrowth        = 100.0 // each time that a solve is inaccurate
)

// Analysis is the ordering and symbolic factors of a matrix, for the next of its pattern.
type Analysis struct {
	pattern uint64 // a hash
	plan    *ldl.Analysis
}

// Fits reports whether the analysis is of the matrix's pattern.
func (a Analysis) Fits(m *Matrix) bool { return a.plan != nil && a.pattern == m.pattern }

var seed = maphash.MakeSeed()

// Matrix is the linear system of an interior-point step, with its factors:
//
//	[ H + Σ + βI   Jᵀ  ] [ p ]   [ a ]
//	[ J           −δI  ] [ q ] = [ b ].
//
// With H = Σ = 0 and δ = 1/ρ that is the paper's step. The slacks are eliminated
// first, and one symbolic analysis serves every matrix.
type Matrix struct {
	// Beta and Delta are the regularisations in the factors.
	Beta, Delta float64

	n, firstRow, negative int
	slackRows             []int32
	rows, cols            []int32   // H, J, and then the diagonal
	values                []float64 // in that order
	h, j, diagonal        []float64 // the parts of values that change
	constant, sigma       []float64
	pattern               uint64
	factor                *ldl.Factor
	threshold             float64
	// nearby is set while the factors are those of a nearby matrix; see Factor.
	nearby bool
	// firstError is the relative residual of the last solve with these factors before refinement, or +Inf.
	firstError float64

	rhs, solution, residual []float64
}

// NewMatrix analyses the matrix of a problem whose H has the given pattern, unless an earlier
// analysis fits.
func NewMatrix(p *scaled.Problem, h hessian.Pattern, earlier Analysis, options ldl.Options) (m *Matrix, err error) {
	firstRow, inH, inJ := p.N+h.Extra, len(h.Rows), len(p.Jacobian.Rows)
	order := firstRow + p.M
	if err := memory.Check("the step's linear system", memory.SizeOf[[2]float64](inH+inJ+order)); err != nil {
		return nil, err
	}
	m = &Matrix{n: p.N, firstRow: firstRow, negative: p.M + h.Negative, slackRows: p.SlackRows}
	m.rows = append(slices.Grow(m.rows, inH+inJ+order), h.Rows...)
	m.cols = append(append(slices.Grow(m.cols, inH+inJ+order), h.Cols...), p.Jacobian.Cols...)
	for _, row := range p.Jacobian.Rows {
		m.rows = append(m.rows, int32(firstRow)+row)
	}
	for i := range int32(order) {
		m.rows, m.cols = append(m.rows, i), append(m.cols, i)
	}
	m.values = kernels.Make[float64](len(m.rows))
	m.h, m.j, m.diagonal = m.values[:inH-len(h.Constant)], m.values[inH:][:inJ], m.values[inH+inJ:]
	m.constant = h.Constant
	kernels.Allocate(order, &m.rhs, &m.solution, &m.residual)

	m.pattern = 3*maphash.Bytes(seed, kernels.Bytes(m.rows)) + maphash.Bytes(seed, kernels.Bytes(m.cols))
	if earlier.Fits(m) {
		m.factor = earlier.plan.NewFactor(options)
	} else {
		m.factor, err = ldl.Analyze(order, m.rows, m.cols, options)
	}
	if err == nil {
		m.ResetThreshold()
	}
	return m, err
}

// Analysis returns the matrix's analysis, which is never changed.
func (m *Matrix) Analysis() Analysis { return Analysis{m.pattern, m.factor.Analysis()} }

// Costly reports whether the factors are so dense that making them takes far longer than a solve.
func (m *Matrix) Costly() bool {
	return m.factor.Flops() > centralityFlops*float64(m.factor.Entries())
}

// Set gives the values of H, J and Σ. A nil h means 0. sigma is kept, not copied.
func (m *Matrix) Set(h, j, sigma []float64) {
	clear(m.h[copy(m.h, h):])
	copy(m.values[len(m.h):], m.constant)
	copy(m.j, j)
	m.sigma = sigma
}

// Inertia compares the signs of the eigenvalues with those at a minimum, where one is
// negative for each constraint.
type Inertia int

// The outcomes of a factorisation.
const (
	Correct Inertia = iota
	// Indefinite means that H + Σ + βI is not positive along the constraints.
	Indefinite
	// RankDeficient means that J lacks rank, or that the pivots were poor.
	RankDeficient
)

// Factor factors the matrix with the given regularisations.
func (m *Matrix) Factor(beta, delta float64) (Inertia, error) {
	m.Beta, m.Delta, m.firstError = beta, delta, math.Inf(1)
	for j, sigma := range m.sigma[:m.n] {
		m.diagonal[j] = sigma + beta
	}
	// In dense factors, pivots that must wait for a partner are costly. With a little more δ none
	// must, and refinement takes the solution back to the true matrix.
	threshold := m.threshold
	if m.nearby {
		m.setRowDiagonal(max(delta, nearbyDelta*nearbyThreshold*kernels.MaxAbs(m.j)))
		threshold = nearbyThreshold
		defer m.setRowDiagonal(delta)
	} else {
		m.setRowDiagonal(delta)
	}
	inertia, err := m.factor.FactorizeUpTo(m.values, threshold, m.negative)
	switch {
	case errors.Is(err, ldl.ErrNotFinite):
		return Indefinite, nil
	case inertia.Negative < m.negative:
		return RankDeficient, err
	case inertia.Negative > m.negative || inertia.Zero > 0:
		return Indefinite, err
	}
	return Correct, err
}

// factorDamped factors values that are equilibrated, whatever their inertia, and reports whether
// that is right. An unknown whose scale is 0 has an empty row.
func (m *Matrix) factorDamped(scale []float64, damping float64) (convex bool, err error) {
	for k, s := range scale[:m.n] {
		m.diagonal[k] = damping
		if s == 0 {
			m.diagonal[k] = 1
		}
	}
	clear(m.diagonal[m.n:m.firstRow])
	for k := m.firstRow; k < len(scale); k++ {
		if m.diagonal[k] = -min(damping, RankDelta); scale[k] == 0 { // more would loosen the constraints
			m.diagonal[k] = -1
		}
	}
	threshold := m.threshold
	if m.nearby {
		threshold = nearbyThreshold
	}
	inertia, err := m.factor.Factorize(m.values, threshold)
	return inertia.Negative <= m.negative && inertia.Positive >= len(scale)-m.negative, err
}

func (m *Matrix) setRowDiagonal(delta float64) {
	lower := m.diagonal[m.firstRow:]
	for i := range lower {
		lower[i] = -delta
	}
	for k, i := range m.slackRows {
		lower[i] -= 1 / m.slackPivot(k)
	}
}

func (m *Matrix) slackPivot(k int) float64 { return max(m.sigma[m.n+k]+m.Beta, 1/core.Huge) }

// ResetThreshold makes later factorisations choose their pivots with as little care as the first.
func (m *Matrix) ResetThreshold() {
	dense := min(denseFlops*float64(len(m.rows)), fullFlops*float64(m.factor.Entries()))
	m.threshold, m.nearby = firstPivotThreshold, m.factor.Flops() > max(costlyFlops, dense)
}

// CanRaiseThreshold reports whether the pivots could be chosen with more care.
func (m *Matrix) CanRaiseThreshold() bool {
	return m.nearby || m.threshold < greatestPivotThreshold
}

// RaiseThreshold makes later factorisations choose their pivots with more care.
func (m *Matrix) RaiseThreshold() {
	if !m.nearby {
		m.threshold = min(thresholdGrowth*m.threshold, greatestPivotThreshold)
	}
	m.nearby = false
}

// Solve sets p and q for the right-hand sides a and b, which they may overwrite. It
// refines them towards a relative residual of goal, and reports whether they are accurate.
func (m *Matrix) Solve(p, q, a, b []float64, goal float64) (accurate bool) {
	copy(m.rhs, a[:m.n])
	lower := m.rhs[m.firstRow:]
	copy(lower, b)
	for k, i := range m.slackRows {
		lower[i] += a[m.n+k] / m.slackPivot(k)
	}
	accurate = m.refine(goal)
	copy(p, m.solution[:m.n])
	copy(q, m.solution[m.firstRow:])
	for k, i := range m.slackRows {
		p[m.n+k] = (a[m.n+k] + q[i]) / m.slackPivot(k)
	}
	return accurate
}

// refine solves for rhs, with iterative refinement for as long as it pays.
func (m *Matrix) refine(goal float64) (accurate bool) {
	copy(m.solution, m.rhs)
	m.factor.Solve(m.solution)
	last, size := math.Inf(1), kernels.MaxAbs(m.rhs)
	for round := 0; size > 0 && (round > 0 || m.firstError > goal); round++ {
		copy(m.residual, m.rhs)
		hessian.AddProduct(m.residual, -1, m.rows, m.cols, m.values, m.solution)
		relative := kernels.MaxAbs(m.residual) / (size + min(kernels.MaxAbs(m.solution), size/AccurateSolve))
		if round == 0 {
			m.firstError = relative
		}
		if relative <= goal || !(relative < last/2) || round == mostRefinements {
			return relative <= AccurateSolve
		}
		last = relative
		m.factor.Solve(m.residual)
		kernels.AddScaled(m.solution, 1, m.residual)
	}
	return true
}
