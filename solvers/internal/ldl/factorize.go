package ldl

import (
	"errors"
	"fmt"

	"github.com/nrlalm/nrlalm/solvers/internal/ldl/symbolic"
)

const (
	// maxThreshold is the largest for which a nonsingular matrix always has a pivot.
	maxThreshold = 0.5
)

// offsets is a place in each of the lists that run through the fronts.
type offsets struct{ lower, rows, pivots, stack, plannedRows, entries int }

// Factorize factors the matrix that has the given values, in the order of the
// triplets. It allocates only the first time, and when delays need more room.
//
// A pivot is taken if it makes no entry of L larger than 1/threshold, so 0
// keeps the analysed order wherever the pivot is not zero. A threshold above
// 0.5 counts as 0.5. A column that elimination leaves with nothing but rounding
// error counts as Zero; being small is not enough.
//
// Delays never grow a front beyond a few times its planned order. Only a nearly
// singular matrix asks for more, and then the threshold is lowered there. If
// even 0 does not help, the matrix is singular, and Zero may be too high.
func (f *Factor) Factorize(values []float64, threshold float64) (Inertia, error) {
	f.factored = false
	if len(values) != len(f.tree.Entries) {
		return Inertia{}, fmt.Errorf("ldl: %d values for %d entries", len(values), len(f.tree.Entries))
	}
	if !(threshold >= 0) {
		return Inertia{}, fmt.Errorf("ldl: the threshold is %v, and must be at least 0", threshold)
	}
	if f.shapes == nil {
		f.allocate()
	}
	threshold = min(threshold, maxThreshold)
	err := f.factorFronts(values, threshold)
	if errors.Is(err, errWasteful) && f.mayScale() {
		rows, cols := f.tree.Triplets()
		f.scaling = newScaling(f.plan.order, rows, cols)
		err = f.factorFronts(values, threshold)
	}
	if errors.Is(err, errWasteful) {
		if err = f.replan(values, threshold); err == nil {
			err = f.factorFronts(values, threshold)
		}
	}
	if err != nil {
		return Inertia{}, err
	}
	f.factored = true
	f.inertia.Positive = f.plan.order - f.inertia.Negative - f.inertia.Zero
	return f.inertia, nil
}

func (f *Factor) mayScale() bool { return f.scaling == nil && !f.options.Pinned }

func (f *Factor) factorFronts(values []float64, threshold float64) error {
	f.end, f.inertia, f.waiting = offsets{}, Inertia{}, f.waiting[:0]
	clear(f.magnitude)
	clear(f.delays)
	waste, wasteLimit := 0.0, f.wasteLimit
	if f.mayScale() {
		wasteLimit = f.plan.flops / 2
	} else if f.scaling != nil {
		if err := f.scaling.fit(values, f.meter); err != nil {
			return err
		}
	}
	for i := range f.tree.Fronts {
		planned := &f.tree.Fronts[i]
		if delayed := int(f.delays[i]); delayed > 0 {
			m, k := int(planned.Size), int(planned.Pivots) // about half will be delayed again
			if waste += frontFlops(m+delayed, k+delayed/2) - frontFlops(m, k); waste > wasteLimit {
				return errWasteful
			}
		}
		s, err := f.factorFront(planned, values, threshold)
		if err != nil {
			return err
		}
		f.shapes[i] = s
		m, k, end := int(s.size), int(s.pivots), &f.end
		end.lower += m * k
		end.rows += m
		end.pivots += k
		end.plannedRows += int(planned.Size)
		end.entries += int(planned.Entries)
		if err := f.meter.Spend(m*m + 64); err != nil {
			return err
		}
	}
	return nil
}

// factorFront eliminates what it can of the next front, and leaves the rest to its parent.
func (f *Factor) factorFront(planned *symbolic.Front, values []float64, threshold float64) (shape, error) {
	if planned.IsLeaf() {
		if s, ok := f.factorLeaf(planned, values, threshold); ok {
			return s, nil
		}
	}
	fr := front{threshold: threshold}
	if err := f.assemble(&fr, planned, values); err != nil {
		return shape{}, err
	}
	if fr.size > smallFront || !f.eliminateSmall(&fr) {
		if err := f.eliminateBlocked(&fr); err != nil {
			return shape{}, err
		}
	}
	if fr.done < fr.candidates {
		if err := f.delay(&fr, planned.Parent); err != nil {
			return shape{}, err
		}
	}
	return shape{int32(fr.size), int32(fr.done)}, f.contribute(&fr, planned)
}

// allowance is the number of delayed columns that a front takes at the caller's
// threshold. A matrix that sends it more than it has rows is close to singular,
// and to take them all could make the factor dense.
func (f *Factor) allowance(parent int32) int { return 32 + 2*int(f.tree.Fronts[parent].Size) }

// delay passes the candidates that are left to the parent, after lowering the
// threshold if they are too many.
func (f *Factor) delay(fr *front, parent int32) error {
	var soft, hard int // a root can delay nothing
	if parent != symbolic.None {
		soft = f.allowance(parent) - int(f.delays[parent])
		hard = soft + f.allowance(parent)
	}
	for last := false; !last && fr.candidates-fr.done > max(soft, 0); {
		if fr.threshold /= 1024; fr.threshold < roundoff {
			fr.threshold, last = 0, true
		}
		if err := f.eliminateBlocked(fr); err != nil {
			return err
		}
	}
	// What fails at threshold 0 is a block of zeros. With more columns in it
	// than there are rows beside it, the matrix is certainly singular.
	for fr.candidates-fr.done > hard {
		fr.dropColumn(&f.inertia)
	}
	if parent != symbolic.None {
		f.delays[parent] += int32(fr.candidates - fr.done)
	}
	return nil
}
