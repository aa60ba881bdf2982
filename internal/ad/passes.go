package ad

import (
	"github.com/nrlalm/nrlalm/internal/ad/tape"
	"github.com/nrlalm/nrlalm/internal/kernels"
)

// pass is one visit to each of a list of blocks, in two steps. compute writes only to
// the block's frame and to scratch, so blocks may be computed side by side. collect
// then adds the results to what the blocks share, and must go block after block.
type pass interface {
	// scratchSize is the room that a block needs between the two steps.
	scratchSize(b *block) int
	compute(b *block, scratch []float64)
	collect(b *block, scratch []float64)
}

// scratchFrame is the room for the frame of a replayed block, with which its scratch begins.
func (b *block) scratchFrame() int {
	if b.replayed {
		return b.program.Registers * b.width
	}
	return 0
}

func (e *Evaluator) frameOf(b *block, scratch []float64) []float64 {
	if b.replayed {
		return scratch
	}
	return e.frames[b.frame:]
}

// loadInputs begins a frame with the values of the block's inputs.
func (e *Evaluator) loadInputs(b *block, frame []float64) {
	if !b.uniform {
		gather(frame, e.values, b.inputs())
		return
	}
	for k := range b.program.Inputs {
		kernels.Fill(frame[k*b.width:][:b.width], e.values[b.inputs()[k*b.width]])
	}
}

// replay makes the frame of a replayed block; see [tape.Program.Replay].
func (e *Evaluator) replay(b *block, frame []float64, stages, known int) {
	b.program.Prepare(frame, b.numbers[b.width:], b.width)
	e.loadInputs(b, frame)
	b.program.Replay(frame, e.frames[b.frame:], b.width, stages, known)
}

// valuePass adds the elements to the values of their rows.
type valuePass struct{ *Evaluator }

func (valuePass) scratchSize(b *block) int { return b.scratchFrame() }

func (e valuePass) compute(b *block, scratch []float64) {
	if b.replayed {
		e.replay(b, scratch, 1, 0)
		return
	}
	e.loadInputs(b, e.frames[b.frame:])
	b.program.RunValue(e.frames[b.frame:], b.width)
}

func (e valuePass) collect(b *block, scratch []float64) {
	owners, results := b.owners(), b.program.Value.Column(e.frameOf(b, scratch), b.width)
	if owners[0] == owners[len(owners)-1] { // they ascend, so all are one
		e.values[owners[0]] += dot(b.weights(), results)
	} else {
		addProducts(e.values, owners, b.weights(), results)
	}
}

// slopePass adds the elements' gradients to the local Jacobian.
type slopePass struct{ *Evaluator }

func (slopePass) scratchSize(b *block) int { return b.scratchFrame() }

func (e slopePass) compute(b *block, scratch []float64) {
	if b.replayed {
		e.replay(b, scratch, 2, 1)
		return
	}
	b.program.RunGradient(e.frames[b.frame:], b.width)
}

func (e slopePass) collect(b *block, scratch []float64) {
	frame, positions, weights, slopes := e.frameOf(b, scratch), b.positions(), b.weights(), e.slopes
	if b.width == 1 {
		for k, register := range b.program.Gradient {
			slopes[positions[k]] += weights[0] * frame[register]
		}
		return
	}
	for k, register := range b.program.Gradient {
		if at, column := positions[k*b.width:][:b.width], register.Column(frame, b.width); b.uniform {
			slopes[at[0]] = addProductsTo(slopes[at[0]], weights, column)
		} else {
			addProducts(slopes, at, weights, column)
		}
	}
}

// curvaturePass adds the elements' Hessians to W. A block's own scratch holds each
// element's factor in the Lagrangian, and then the frame of its Curvature.
type curvaturePass struct{ *Evaluator }

func (e curvaturePass) curvatureOf(b *block) *tape.Curvature {
	if e.second.gaussNewton && b.owners()[0] == int32(e.n)+e.objectiveRow() {
		return b.program.GaussNewton
	}
	return &b.program.Curvature
}

func (e curvaturePass) scratchSize(b *block) int {
	return b.scratchFrame() + (1+e.curvatureOf(b).Registers)*b.width
}

func (e curvaturePass) compute(b *block, scratch []float64) {
	curvature, width := e.curvatureOf(b), b.width
	if len(curvature.Entries) == 0 {
		return
	}
	if b.replayed {
		e.replay(b, scratch, 2, 2)
	}
	own := scratch[b.scratchFrame():]
	weights, frame, adjoints := own[:width], own[width:], e.second.adjoints
	b.program.RunCurvature(curvature, frame, e.frameOf(b, scratch), width)
	for i, owner := range b.owners() {
		weights[i] = b.numbers[i] * adjoints[owner]
		if weights[i] == 0 { // the element may be undefined
			for _, entry := range curvature.Entries {
				entry.Register.Column(frame, width)[i] = 0
			}
		}
	}
}

func (e curvaturePass) collect(b *block, scratch []float64) {
	width, dst, positions := b.width, e.second.target, e.hessian.positions[b.firstEntry:]
	own := scratch[b.scratchFrame():]
	weights, frame := own[:width], own[width:]
	if width == 1 {
		for k, entry := range e.curvatureOf(b).Entries {
			dst[positions[k]] += weights[0] * frame[entry.Register]
		}
		return
	}
	for k, entry := range e.curvatureOf(b).Entries {
		if column := entry.Register.Column(frame, width); b.uniform {
			dst[positions[k]] += kernels.Dot(weights, column)
		} else {
			addProducts(dst, positions[k*width:][:width], weights, column)
		}
	}
}
