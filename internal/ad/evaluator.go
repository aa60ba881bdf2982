package ad

import (
	"cmp"
	"context"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/tape"
	"github.com/nrlalm/nrlalm/internal/kernels"
)

// progress tells how much of a section is known at the current point.
type progress uint8

const (
	nothingKnown progress = iota
	valuesKnown
	slopesKnown // the local Jacobian
	flatKnown   // the flattened rows
)

// Evaluator computes a Graph's functions and derivatives. Calls at one point share
// their work. Once the patterns have been asked for, none allocates, unless it calls a
// user's function. It is not safe for concurrent use.
type Evaluator struct {
	*Graph
	known [numSections]progress

	values []float64 // of the nodes
	slopes []float64 // of the local Jacobian
	frames []float64
	// sums holds a number for each node. It is zero between uses.
	sums   []float64
	params []float64

	crew crew

	// These are set when first needed.
	flat       *flattening
	flatSlopes []float64
	hessian    *hessianPlan
	second     *hessianWork
	lifted     *liftWork
	// fused takes the place of the blocks, unless it is nil. Otherwise bounder serves ConstraintTerms.
	fused, bounder *fused
}

// NewEvaluator returns an evaluator. It takes its workspace when first used.
func (g *Graph) NewEvaluator() *Evaluator {
	return &Evaluator{Graph: g, crew: crew{serial: len(g.called) > 0}}
}

// Prepare does the set-up that would otherwise fall to the first calls, where nothing
// can stop it and a lack of memory is a panic. It also limits the threads; zero means
// all. If the graph has a lifted Hessian, that is the one which it prepares.
func (e *Evaluator) Prepare(ctx context.Context, threads int, hessian bool) (err error) {
	defer abort.Catch(&err)
	e.crew.threads = threads
	e.prepareValues()
	e.prepareJacobian(ctx)
	switch {
	case hessian && e.lift != nil:
		e.prepareLifted(ctx)
	case hessian && e.hasHessian:
		e.prepareHessian(ctx)
	}
	if !hessian { // a few first derivatives would not pay for it
		e.fused = nil
	} else if e.fused == nil && e.repeats() {
		e.fused = e.newFused(e.fusionOnce.get(func() *fusion { return e.planFusion(ctx, leastRepeats) }))
	}
	return nil
}

func (e *Evaluator) prepareValues() {
	if e.values != nil {
		return
	}
	nodes, entries := e.numNodes(), len(e.local.cols)
	room := newSlab[float64](2*nodes + entries + e.frameSize)
	e.values, e.slopes, e.frames, e.sums = room.take(nodes), room.take(entries), room.take(e.frameSize), room.take(nodes)
	copy(e.slopes, e.coef)
	for i := range e.blocks {
		if b := &e.blocks[i]; !b.replayed {
			b.program.Prepare(e.frames[b.frame:], b.numbers[b.width:], b.width)
		}
	}
	e.SetParams(e.params)
}

// SetParams gives the model's parameters their values, which it keeps. A model that has
// parameters needs it before anything else.
func (e *Evaluator) SetParams(params []float64) {
	e.params, e.known = params, [numSections]progress{}
	if e.values != nil {
		for _, s := range e.slots {
			e.frames[s.at] = params[s.param]
		}
	}
	if e.lifted != nil {
		e.lifted.SetParams(params)
	}
	e.fused.setParams(params)
	e.bounder.setParams(params)
}

// Objective returns f(x).
func (e *Evaluator) Objective(x []float64) float64 {
	if e.fused != nil {
		return e.fused.at(tape.Values, x)[e.m]
	}
	e.moveTo(x)
	e.require(objectiveSection, valuesKnown)
	return e.values[e.n+int(e.objectiveRow())]
}

// Constraints sets c to c(x).
func (e *Evaluator) Constraints(c, x []float64) {
	if e.fused != nil {
		copy(c, e.fused.at(tape.Values, x)[:e.m])
		return
	}
	e.moveTo(x)
	e.require(constraintSection, valuesKnown)
	copy(c, e.values[len(e.values)-e.m:])
}

// ConstraintTerms sets terms to the bound of [tape.Rounding] for each constraint, or to zeros if the
// graph is too tangled for a fusion.
func (e *Evaluator) ConstraintTerms(terms, x []float64) {
	if e.fused == nil && e.bounder == nil {
		e.bounder = e.newFused(e.boundsOnce.get(func() *fusion { return e.planFusion(context.Background(), 0) }))
	}
	if clear(terms); e.fused != nil || e.bounder != nil {
		copy(terms, cmp.Or(e.fused, e.bounder).at(tape.Rounding, x)[:e.m])
	}
}

// Gradient sets grad to ∇f(x), by one sweep from the objective down.
func (e *Evaluator) Gradient(grad, x []float64) {
	if slopes := e.fused.slopes(x); slopes != nil {
		copy(grad, slopes[len(slopes)-e.n:])
		return
	}
	e.moveTo(x)
	e.require(objectiveSection, slopesKnown)
	objective := e.objectiveRow()
	cols, slopes := e.local.entries(objective, e.slopes)
	if objective == 0 {
		clear(grad)
		addScaled(grad, 1, cols, slopes)
		return
	}
	addScaled(e.sums, 1, cols, slopes)
	for r := objective - 1; r >= 0; r-- {
		e.substitute(r, &e.local, e.slopes)
	}
	copy(grad, e.sums[:e.n])
	clear(e.sums[:e.n])
}

// substitute replaces row r in e.sums by the nodes that it uses. A row with weight
// zero is passed over, as it may be undefined.
func (e *Evaluator) substitute(r int32, rows *pattern, values []float64) {
	if weight := &e.sums[e.n+int(r)]; *weight != 0 {
		cols, slopes := rows.entries(r, values)
		addScaled(e.sums, *weight, cols, slopes)
		*weight = 0
	}
}

// moveTo forgets what is known, unless x is the current point.
func (e *Evaluator) moveTo(x []float64) {
	e.prepareValues()
	if current := e.values[:e.n]; !kernels.Identical(current, x) {
		copy(current, x[:e.n])
		e.known = [numSections]progress{}
	}
}

// require brings a section, and the shared one before it, to the given state.
func (e *Evaluator) require(s int, wanted progress) {
	if e.known[s] >= wanted {
		return
	}
	if s != sharedSection && e.sections[sharedSection].rows.hi > 0 {
		e.require(sharedSection, wanted)
	}
	section := &e.sections[s]
	for ; e.known[s] < wanted; e.known[s]++ {
		switch e.known[s] {
		case nothingKnown:
			for _, stage := range e.stages[section.stages.lo:section.stages.hi] {
				e.linearValues(stage.rows)
				e.crew.run(valuePass{e}, e.blocks[stage.blocks.lo:stage.blocks.hi])
			}
		case valuesKnown:
			e.localJacobian(section)
		default:
			e.flattenRows(section.rows)
		}
	}
}

func (e *Evaluator) linearValues(rows span) {
	values, cols, coef := e.values, e.local.cols, e.coef
	dst := values[e.n:][rows.lo:rows.hi]
	start, end, constant := e.local.start[rows.lo:rows.hi], e.linearEnd[rows.lo:rows.hi], e.constant[rows.lo:rows.hi]
	for r := range dst {
		lo, hi := start[r], end[r]
		dst[r] = constant[r] + sparseDot(values, cols[lo:hi], coef[lo:hi])
	}
}

func (e *Evaluator) localJacobian(s *section) {
	for _, stage := range e.stages[s.stages.lo:s.stages.hi] {
		if stage.blocks.lo == stage.blocks.hi {
			continue // its slopes are constant
		}
		lo, hi := e.local.start[stage.rows.lo], e.local.start[stage.rows.hi]
		copy(e.slopes[lo:hi], e.coef[lo:hi])
		e.crew.run(slopePass{e}, e.blocks[stage.blocks.lo:stage.blocks.hi])
	}
}
