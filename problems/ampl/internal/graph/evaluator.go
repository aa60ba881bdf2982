package graph

import "math"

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
	e := &Evaluator{
		Graph:  g,
		values: make([]float64, g.numNodes()),
		slopes: append([]float64(nil), g.coef[:len(g.local.cols)]...),
		frames: make([]float64, g.frameSize),
		sums:   make([]float64, g.numNodes()),
	}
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

// addScaled adds a multiple of a sparse vector to dst.
func addScaled(dst []float64, scale float64, cols []int32, values []float64) {
	values = values[:len(cols)]
	for k, j := range cols {
		dst[j] += scale * values[k]
	}
}

// moveTo forgets what is known, unless x is the current point.
func (e *Evaluator) moveTo(x []float64) {
	current := e.values[:e.n]
	for j, v := range x[:len(current)] {
		if math.Float64bits(v) != math.Float64bits(current[j]) {
			copy(current[j:], x[j:])
			e.known = [numSections]progress{}
			return
		}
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
		sum := constant[r]
		for k := start[r]; k < end[r]; k++ {
			sum += coef[k] * values[cols[k]]
		}
		dst[r] = sum
	}
}

func (e *Evaluator) addElementValues(blocks span) {
	values := e.values
	for i := blocks.lo; i < blocks.hi; i++ {
		b := &e.blocks[i]
		frame := e.frames[b.frame:]
		gather(frame, values, b.inputs())
		b.program.ValueCode.Run(frame, b.width)
		addProducts(values, b.owners(), b.weights(), b.program.Value.Column(frame, b.width))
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
	b.program.GradientCode.Run(frame, b.width)
	if b.width == 1 {
		for k, register := range b.program.Gradient {
			slopes[positions[k]] += weights[0] * frame[register]
		}
		return
	}
	for k, register := range b.program.Gradient {
		addProducts(slopes, positions[k*b.width:][:b.width], weights, register.Column(frame, b.width))
	}
}

func gather(dst, src []float64, indices []int32) {
	dst = dst[:len(indices)]
	for i, j := range indices {
		dst[i] = src[j]
	}
}

// addProducts adds a[i]·b[i] to dst[indices[i]].
func addProducts(dst []float64, indices []int32, a, b []float64) {
	a, b = a[:len(indices)], b[:len(indices)]
	for i, j := range indices {
		dst[j] += a[i] * b[i]
	}
}
