package ldl

import (
	"math"

	"github.com/nrlalm/nrlalm/solvers/internal/ldl/dense"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/symbolic"
)

// worker factors fronts on one thread.
type worker struct {
	*multifrontal
	front    *dense.Front
	stack    *stack
	waste    float64      // the flops that delays have added
	check    func() error // what the front's meter asks
	places   []int32
	feed     feed
	extender dense.Extender

	// Where the next front goes, and where it starts in the tree's Rows.
	store  *store
	rowsAt int
}

// prepare starts on whole subtrees.
func (w *worker) prepare(needs symbolic.Needs) error {
	fr := w.front
	fr.Magnitude, fr.MaxNegative, fr.Team = w.magnitude, w.job.MaxNegative, w.team
	fr.Tally, w.waste = dense.Tally{}, 0
	if err := fr.Reserve(needs.Largest); err != nil {
		return err
	}
	return w.stack.reset(needs)
}

// add takes in the counts of another part.
func (w *worker) add(tally dense.Tally, waste float64) error {
	w.front.Negative += tally.Negative
	w.front.Zero += tally.Zero
	w.waste += waste
	switch {
	case w.front.Negative > w.job.MaxNegative:
		return dense.ErrTooNegative
	case w.waste > w.job.WasteLimit:
		return errWasteful
	}
	return nil
}

// factorRun factors a part that has no fork.
func (w *worker) factorRun(p *symbolic.Part) error {
	w.store, w.rowsAt = &w.stores[p.Index], p.RowsAt
	w.feed.start(w.tree.Entries[p.EntriesAt:], w.job.Values, w.scale, w.front.Meter)
	w.store.Open()
	defer w.store.Close()
	for i := p.First; i < p.End; i++ {
		planned := &w.tree.Fronts[i]
		m, k, delayed := int(planned.Size), int(planned.Pivots), w.stack.popDelays(i)
		if delayed > 0 { // about half will be delayed again
			if w.waste += symbolic.Flops(m+delayed, k+delayed/2) - symbolic.Flops(m, k); w.waste > w.job.WasteLimit {
				return errWasteful
			}
		}
		if err := w.factorFront(planned, delayed); err != nil {
			return err
		}
		if w.front.Negative > w.job.MaxNegative {
			return dense.ErrTooNegative
		}
		w.rowsAt += m
		if err := w.front.Meter.Spend(m*m + 64); err != nil {
			return err
		}
	}
	return nil
}

// factorFront eliminates what it can of the next front, and leaves the rest to its parent.
func (w *worker) factorFront(planned *symbolic.Front, delayed int) error {
	m, k := int(planned.Size)+delayed, int(planned.Pivots)+delayed
	if err := w.store.Reserve(m, k, planned != w.borrowed); err != nil {
		return err
	}
	rows, inverse := w.store.Next(m, k)
	if planned.IsLeaf() {
		if done, err := w.factorLeaf(planned, rows, &inverse[0]); done || err != nil {
			return err
		}
	}
	fr := w.front
	if err := fr.Reset(rows, inverse); err != nil {
		return err
	}
	if err := w.assemble(planned, delayed); err != nil {
		return err
	}
	fr.Threshold = w.job.Threshold
	if err := fr.Eliminate(); err != nil {
		return err
	}
	if fr.Done < fr.Candidates {
		if err := w.delay(planned.Parent); err != nil {
			return err
		}
	}
	if planned == w.borrowed {
		w.store.Borrow(fr)
		return nil
	}
	if err := w.store.Add(fr, fr.Meter); err != nil || planned.Parent == symbolic.None {
		return err
	}
	return w.contribute(planned)
}

// factorLeaf eliminates or delays a leaf without forming its front. It declines
// the rare cases, which then take the way of any other front.
func (w *worker) factorLeaf(planned *symbolic.Front, rows []int32, inverse *dense.Inverse) (done bool, err error) {
	m := len(rows)
	column := w.store.NextColumn(m)
	for i, row := range w.tree.Rows[w.rowsAt:][:m] {
		column[i], rows[i] = 0, row
	}
	if err := w.feed.addTo(column, m, int(planned.Entries), rows); err != nil {
		return true, err
	}
	c := child{form: rankOne, planned: int32(m - 1), plannedAt: w.rowsAt + 1}
	d, largest := column[0], dense.MaxAbsShort(column[1:])
	if !dense.Acceptable(d, largest, 0, w.job.Threshold) {
		if delays := w.stack.delaysTo(planned.Parent); *delays < w.allowance(planned.Parent) {
			room, err := w.stack.push(m)
			copy(room, column)
			*delays++
			c.form, c.delayed = wholeColumn, 1
			w.stack.children, w.stack.delayed = append(w.stack.children, c), append(w.stack.delayed, rows[0])
			return true, err
		}
		if !dense.Acceptable(d, largest, 0, 0) {
			w.feed.rewind(int(planned.Entries))
			return false, nil
		}
	}
	r, magnitude := 1/d, w.magnitude
	for i := 1; i < m; i++ {
		v := column[i]
		column[i] = v * r
		magnitude[rows[i]] += math.Abs(v * r * v)
	}
	*inverse = dense.Inverse{Diagonal: r}
	w.front.Negative += dense.SignBit(d)
	w.store.Keep(m, 1)
	w.stack.children, w.stack.leaves = append(w.stack.children, c), append(w.stack.leaves, column)
	return true, nil
}

// allowance is the number of delayed columns that a front takes at the caller's
// threshold. A matrix that sends it more than it has rows is close to singular,
// and to take them all could make the factor dense.
func (w *worker) allowance(parent int32) int { return 32 + 2*int(w.tree.Fronts[parent].Size) }

// delay passes the candidates that are left to the parent, after lowering the
// threshold if they are too many.
func (w *worker) delay(parent int32) error {
	fr := w.front
	var soft, hard int // a root can delay nothing
	if parent != symbolic.None {
		soft = w.allowance(parent) - *w.stack.delaysTo(parent)
		hard = soft + w.allowance(parent)
	}
	if err := fr.Relax(max(soft, 0)); err != nil {
		return err
	}
	// What fails at threshold 0 is a block of zeros. With more columns in it
	// than there are rows beside it, the matrix is certainly singular.
	for fr.Candidates-fr.Done > hard {
		fr.DropColumn()
	}
	if parent != symbolic.None {
		*w.stack.delaysTo(parent) += fr.Candidates - fr.Done
	}
	return nil
}
