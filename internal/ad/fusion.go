package ad

import (
	"context"
	"errors"
	"slices"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/tape"
)

const (
	// leastRepeats is how often the scripts must be used, in the mean, for compiling them to pay.
	leastRepeats = 6
	// A troop has up to troopSize units, and is padded to whole vectors.
	troopSize = 64
)

// fusion is a second plan for a graph, with a routine for each [family] of units. The chain rule
// through the rows of a unit is then part of the code, and runs on many units at once.
//
// Each stage of the routines adds to one list of results. That of Values and of Rounding has the constraints and
// then the objective. That of Jacobian has the Jacobian's entries and then the gradient.
type fusion struct {
	troops []troop
	// linear holds the functions' linear terms in the unknowns. start is the results without any unit.
	linear    []linearEntry
	start     [tape.NumStages][]float64
	frameSize int
}

type linearEntry struct {
	function, unknown int32
	coef              float64
}

// troop is some units of one family. Its lists are laid out like a frame.
type troop struct {
	*tape.Routine
	units, width, frame int
	unknowns, functions []int32
	params              []number
	// positions holds where each result goes, without padding.
	positions [tape.NumStages][]int32
}

// repeats reports whether fusion is likely to be quicker than the blocks.
func (g *Graph) repeats() bool {
	elements := 0
	for i := range g.blocks {
		if elements += g.blocks[i].width; g.blocks[i].uniform || g.blocks[i].replayed {
			return false
		}
	}
	return g.nested && elements >= leastRepeats*len(g.blocks)
}

// planFusion returns nil if some unit is too large, or if the scripts are used less often than asked. It may abort.
func (e *Evaluator) planFusion(ctx context.Context, repeats int) (f *fusion) {
	if len(e.called) > 0 || e.lift != nil || !e.hasHessian {
		return nil
	}
	err := func() (err error) {
		defer abort.Catch(&err)
		s := newScribe(e.Graph)
		families, work := s.families(ctx), 0
		for _, family := range families {
			work += len(family.script) * (family.units - repeats)
		}
		if work >= 0 {
			f = e.fuse(ctx, families, s.shapes)
		}
		return nil
	}()
	if !errors.Is(err, tape.ErrTooLong) {
		abort.If(err)
	}
	return f
}

func (e *Evaluator) fuse(ctx context.Context, families []*family, shapes []*tape.Program) *fusion {
	e.prepareJacobian(ctx)
	e.prepareHessian(ctx)
	l := newLocator(e)
	f := new(fusion)
	for stage, length := range [...]int{e.m + 1, l.gradient + e.n, len(l.hessian.cols) - int(l.hessian.start[0]), e.m + 1} {
		f.start[stage] = abort.Make[float64](length)
	}
	for r := range int32(e.numRows()) {
		if !e.isFunction(r) {
			continue
		}
		i := e.functionOf(r)
		f.start[tape.Values][i] = e.constant[r]
		for k := e.local.start[r]; k < e.linearEnd[r]; k++ {
			if j := e.local.cols[k]; int(j) < e.n {
				abort.Push(&f.linear, linearEntry{i, j, e.coef[k]}, 16)
				f.start[tape.Jacobian][l.slope(i, j)] = e.coef[k]
			}
		}
	}
	for _, family := range families {
		routine, params := family.record(shapes)
		for first := 0; first < family.units; first += troopSize {
			abort.IfDone(ctx)
			t := e.newTroop(family, routine, params, first)
			l.locate(&t)
			t.frame, f.frameSize = f.frameSize, f.frameSize+t.Registers*t.width
			f.troops = append(f.troops, t)
		}
	}
	return f
}

// functionOf returns the place of a function's row among the values.
func (g *Graph) functionOf(r int32) int32 {
	if r == g.objectiveRow() {
		return int32(g.m)
	}
	return r - g.constraintRows().lo
}

func (g *Graph) newTroop(f *family, routine *tape.Routine, params []int, first int) troop {
	t := troop{Routine: routine, units: min(troopSize, f.units-first), width: 1}
	if t.units > 1 {
		t.width = (t.units + tape.Lanes - 1) / tape.Lanes * tape.Lanes
	}
	t.unknowns, t.functions, t.params = abort.Make[int32](t.Inputs*t.width), abort.Make[int32](t.Outputs*t.width), abort.Make[number](t.Params*t.width)
	for lane := range t.width {
		unit := first + min(lane, t.units-1)
		for k := range t.Inputs {
			t.unknowns[k*t.width+lane] = f.unknowns[unit*t.Inputs+k]
		}
		for k := range t.Outputs {
			t.functions[k*t.width+lane] = g.functionOf(f.owners[unit*t.Outputs+k])
		}
		for k, at := range params {
			t.params[k*t.width+lane] = f.numbers[unit*(len(f.numbers)/f.units)+at]
		}
	}
	return t
}

// locator finds entries in the patterns of the Jacobian and the Hessian.
type locator struct {
	jacobian, hessian sortedPattern
	// gradient is where that begins, after the Jacobian.
	gradient int
}

// sortedPattern is some rows of a pattern, with the entries of each listed by their columns.
type sortedPattern struct {
	pattern
	order []int32
}

func newLocator(e *Evaluator) locator {
	sorted := func(p *pattern, first int) sortedPattern {
		s := sortedPattern{pattern{p.start[first:], p.cols}, abort.Make[int32](len(p.cols) - int(p.start[first]))}
		for k := range s.order {
			s.order[k] = int32(k)
		}
		for r := range int32(len(s.start) - 1) {
			slices.SortFunc(s.entriesOf(r), func(a, b int32) int { return int(s.column(a) - s.column(b)) })
		}
		return s
	}
	jacobian := sorted(e.jacobianPattern(), int(e.constraintRows().lo))
	return locator{jacobian, sorted(&e.hessian.lines, e.numRows()), len(jacobian.order)}
}

func (s *sortedPattern) entriesOf(r int32) []int32 {
	return s.order[s.start[r]-s.start[0] : s.start[r+1]-s.start[0]]
}

func (s *sortedPattern) column(entry int32) int32 { return s.cols[s.start[0]+entry] }

// find aborts if the blocks know an entry to be zero, and the routine does not.
func (s *sortedPattern) find(row, column int32) int32 {
	entries := s.entriesOf(row)
	k, found := slices.BinarySearchFunc(entries, column, func(entry, j int32) int { return int(s.column(entry) - j) })
	if !found {
		abort.If(tape.ErrTooLong)
	}
	return entries[k]
}

func (l *locator) slope(function, unknown int32) int32 {
	if int(function) == len(l.jacobian.start)-1 {
		return int32(l.gradient) + unknown
	}
	return l.jacobian.find(function, unknown)
}

func (l *locator) locate(t *troop) {
	for stage := range tape.NumStages {
		positions := abort.Make[int32](len(t.Results[stage]) * t.units)[:0]
		for _, result := range t.Results[stage] {
			for lane := range t.units {
				i, j := result.I*t.width+lane, result.J*t.width+lane
				switch stage {
				case tape.Jacobian:
					positions = append(positions, l.slope(t.functions[i], t.unknowns[j]))
				case tape.Hessian:
					positions = append(positions, l.hessian.find(max(t.unknowns[i], t.unknowns[j]), min(t.unknowns[i], t.unknowns[j])))
				default:
					positions = append(positions, t.functions[i])
				}
			}
		}
		t.positions[stage] = positions
	}
}
