// Package dense eliminates pivots in the fronts of a multifrontal LDLᵀ, and holds the
// kernels for them. Matrices are stored by columns, a given stride apart.
//
// Each kernel in assembly has a twin in Go, which other processors and the
// purego tag use. To spare the assembly any ragged edges, a panel has zeros
// under each column and a front has Padding+1 spare columns.
package dense

import (
	"errors"

	"github.com/nrlalm/nrlalm/internal/memory"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/sched"
)

var (
	// ErrNotFinite is returned for a NaN or an infinity, given or from overflow.
	ErrNotFinite = errors.New("the factorisation met a value that is not finite")
	// ErrTooNegative is returned once Negative is above MaxNegative.
	ErrTooNegative = errors.New("the factorisation met too many negative pivots")
)

// Inverse is a column of the lower triangle of D⁻¹.
type Inverse struct{ Diagonal, Below float64 }

// Tally counts pivots.
type Tally struct{ Negative, Zero int }

// FrontSettings are what the fronts of a factorisation have in common.
type FrontSettings struct {
	// Magnitude is, by row, the sum of |updates| to the diagonal, which sets its rounding error.
	Magnitude   []float64
	MaxNegative int
	Team        *sched.Team
	Meter       *sched.Meter
}

// Front is the dense matrix that is being factored, and room for the next.
type Front struct {
	FrontSettings
	Tally // of all fronts so far

	A            []float64 // by columns, Stride apart; what lies above the diagonal is ignored
	Rows         []int32   // the index in Magnitude of each row
	Inverse      []Inverse // by pivot
	Size, Stride int
	Candidates   int // the first columns, which are complete and so may be pivots
	Done         int // the first columns, which are eliminated
	Threshold    float64

	capacity  int
	panel     []float64
	magnitude []float64 // by row of the front, during a blocked elimination
}

// tight is the order up to which a front has no gaps between its columns.
const tight = 32

func frontRoom(m int) int { return Stride(m) * (m + Padding + 1) }

// FrontBytes returns the memory of a Front that has room for order m.
func FrontBytes(m int) int64 { return memory.SizeOf[float64](frontRoom(m) + panelRoom(m) + m) }

// Capacity returns the order for which there is room.
func (fr *Front) Capacity() int { return fr.capacity }

// Reserve makes room for order m, and for a few delays if memory is plentiful.
func (fr *Front) Reserve(m int) error {
	if m <= fr.capacity {
		return nil
	}
	if more := m + m/8 + 2; memory.IsPlentiful(FrontBytes(more)) {
		m = more
	}
	fr.A, fr.panel, fr.magnitude, fr.capacity = nil, nil, nil, 0 // so that the account can count on them
	all, err := memory.Make[float64]("a dense block of the factors of a sparse matrix", int(FrontBytes(m)/8))
	if err != nil {
		return err
	}
	a, b := frontRoom(m), frontRoom(m)+panelRoom(m)
	fr.A, fr.panel, fr.magnitude, fr.capacity = all[:a], all[a:b], all[b:], m
	return nil
}

// Reset makes the front a zero matrix with the given rows, and a candidate for each
// element of inverse. The caller may then fill A and Rows.
func (fr *Front) Reset(rows []int32, inverse []Inverse) error {
	m := len(rows)
	if m > fr.capacity {
		if err := fr.Reserve(m); err != nil {
			return err
		}
	}
	fr.Rows, fr.Inverse, fr.Size, fr.Stride, fr.Candidates, fr.Done = rows, inverse, m, m, len(inverse), 0
	if m <= tight {
		clear(fr.A[:m*m])
		return nil
	}
	fr.Stride = Stride(m)
	for j := 0; j < m; j += 8 {
		ClearStrip(fr.A[j*(fr.Stride+1):], fr.Stride, m-j)
		if err := fr.Meter.Spend(8 * (m - j)); err != nil {
			return err
		}
	}
	return nil
}

// Eliminate takes the pivots that pass the threshold test.
func (fr *Front) Eliminate() error {
	if fr.Size <= smallFront && fr.eliminateSmall() {
		return nil
	}
	return fr.eliminateBlocked()
}

// Relax lowers the threshold until at most the given number of candidates are left,
// or it is 0.
func (fr *Front) Relax(left int) error {
	for last := false; !last && fr.Candidates-fr.Done > left; {
		if fr.Threshold /= 1024; fr.Threshold < roundoff {
			fr.Threshold, last = 0, true
		}
		if err := fr.eliminateBlocked(); err != nil {
			return err
		}
	}
	return nil
}

// DropColumn eliminates the next column as a null one.
func (fr *Front) DropColumn() {
	clear(fr.column(fr.Done))
	fr.Inverse[fr.Done] = Inverse{}
	fr.Zero++
	fr.Done++
}

// column returns column j from the diagonal down.
func (fr *Front) column(j int) []float64 { return fr.A[j*fr.Stride+j : j*fr.Stride+fr.Size] }

// swap exchanges the rows and columns i ≤ j.
func (fr *Front) swap(i, j int) {
	a, s := fr.A, fr.Stride
	fr.Rows[i], fr.Rows[j] = fr.Rows[j], fr.Rows[i]
	for k := range i {
		a[k*s+i], a[k*s+j] = a[k*s+j], a[k*s+i]
	}
	a[i*s+i], a[j*s+j] = a[j*s+j], a[i*s+i]
	for k := i + 1; k < j; k++ {
		a[i*s+k], a[k*s+j] = a[k*s+j], a[i*s+k]
	}
	x, y := a[i*s+j+1:i*s+fr.Size], a[j*s+j+1:j*s+fr.Size]
	for k := range x {
		x[k], y[k] = y[k], x[k]
	}
}

// recordSingle finishes a 1 × 1 pivot, with inverse r, whose column of L is in place.
func (fr *Front) recordSingle(r float64) {
	fr.Inverse[fr.Done] = Inverse{Diagonal: r}
	fr.Negative += SignBit(r)
	fr.Done++
}

// recordPair finishes a 2 × 2 pivot whose columns of L are in place.
func (fr *Front) recordPair(pivot, inv pivotBlock) {
	j := fr.Done
	fr.column(j)[1] = 0
	fr.Inverse[j], fr.Inverse[j+1] = Inverse{inv.a, inv.b}, Inverse{Diagonal: inv.c}
	fr.Negative += pivot.negatives()
	fr.Done += 2
}
