package graph

import "github.com/nrlalm/nrlalm/internal/kernels"

// progress tells how much of a section is known at the current point.
type progress uint8

const (
	nothingKnown progress = iota
	valuesKnown
	slopesKnown // the local Jacobian
	flatKnown   // the flattened rows
)

// Evaluator computes a Graph's functions and derivatives. Calls at one point share
// their work. Once the patterns have been asked for, none allocates. It is not safe
// for concurrent use.
type Evaluator struct {
	*Graph
	known [numSections]progress

	values []float64 // of the nodes
	slopes []float64 // of the local Jacobian
	frames []float64
	// sums holds a number for each node. It is zero between uses.
	sums []float64

	flatSlopes []float64
	second     *hessianWork
}

// NewEvaluator returns an evaluator with a workspace of its own.
func (g *Graph) NewEvaluator() *Evaluator {
	nodes, entries := g.numNodes(), len(g.local.cols)
	room := newSlab[float64](2*nodes + entries + g.frameSize)
	e := &Evaluator{Graph: g, values: room.take(nodes), slopes: room.take(entries), frames: room.take(g.frameSize), sums: room.take(nodes)}
	copy(e.slopes, g.coef)
	for i := range g.blocks {
		b := &g.blocks[i]
		b.program.Prepare(e.frames[b.frame:], b.numbers[b.width:], b.width)
	}
	return e
}

// Objective returns f(x).
func (e *Evaluator) Objective(x []float64) float64 {
	e.moveTo(x)
	e.require(objectiveSection, valuesKnown)
	return e.values[e.n+int(e.objectiveRow())]
}

// Constraints sets c to c(x).
func (e *Evaluator) Constraints(c, x []float64) {
	e.moveTo(x)
	e.require(constraintSection, valuesKnown)
	copy(c, e.values[len(e.values)-e.m:])
}

// Gradient sets grad to ∇f(x), by one sweep from the objective down.
func (e *Evaluator) Gradient(grad, x []float64) {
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
				e.addElementValues(stage.blocks)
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

func (e *Evaluator) addElementValues(blocks span) {
	values := e.values
	for i := blocks.lo; i < blocks.hi; i++ {
		b := &e.blocks[i]
		frame := e.frames[b.frame:]
		gather(frame, values, b.inputs())
		if b.width == 1 {
			b.program.ValueCode.RunOne(frame)
			values[b.indices[0]] += b.numbers[0] * frame[b.program.Value]
			continue
		}
		b.program.ValueCode.Run(frame, b.width)
		owners, results := b.owners(), b.program.Value.Column(frame, b.width)
		if owners[0] == owners[len(owners)-1] { // they ascend, so all are one
			values[owners[0]] += dot(b.weights(), results)
		} else {
			addProducts(values, owners, b.weights(), results)
		}
	}
}

func (e *Evaluator) localJacobian(s *section) {
	for _, stage := range e.stages[s.stages.lo:s.stages.hi] {
		if stage.blocks.lo == stage.blocks.hi {
			continue // its slopes are constant
		}
		lo, hi := e.local.start[stage.rows.lo], e.local.start[stage.rows.hi]
		copy(e.slopes[lo:hi], e.coef[lo:hi])
		for i := stage.blocks.lo; i < stage.blocks.hi; i++ {
			e.addElementSlopes(&e.blocks[i])
		}
	}
}

func (e *Evaluator) addElementSlopes(b *block) {
	frame, positions, weights, slopes := e.frames[b.frame:], b.positions(), b.weights(), e.slopes
	if b.width == 1 {
		b.program.GradientCode.RunOne(frame)
		for k, register := range b.program.Gradient {
			slopes[positions[k]] += weights[0] * frame[register]
		}
		return
	}
	b.program.GradientCode.Run(frame, b.width)
	for k, register := range b.program.Gradient {
		addProducts(slopes, positions[k*b.width:][:b.width], weights, register.Column(frame, b.width))
	}
}
