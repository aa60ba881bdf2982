package tape

import (
	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/expr"
	"github.com/nrlalm/nrlalm/internal/kernels"
)

// MaxInputs is the most inputs of a [Routine].
const MaxInputs = 64

// Stage is a part of a [Routine]. Jacobian builds on Values, and each later one on those two.
type Stage int

// The stages.
const (
	// Values gives output I.
	Values Stage = iota
	// Jacobian gives the derivative of output I by input J.
	Jacobian
	// Hessian gives the derivative by the inputs I and J of the sum of the outputs, each times its factor.
	Hessian
	// Rounding gives the sum, over the operations, of the size of each result times that of its effect
	// on output I. That bounds the output's rounding error, in units of the last place (Wilkinson, 1960).
	Rounding
	NumStages
)

// Routine is like a Program, but for several outputs that have long expressions in common, as the
// states after a step of an integrator do. Its frame begins with the inputs, then the parameters, and
// then a factor for each output.
type Routine struct {
	Inputs, Params, Outputs, Registers int
	// Results lists those of each stage, without the ones that are always zero.
	Results [NumStages][]Result

	literals []literal
	code     [NumStages]Code
}

// Result tells which register has a result; see [Stage].
type Result struct {
	I, J     int
	Register Register
}

// Prepare fills a new frame with the literals.
func (r *Routine) Prepare(frame []float64, width int) { fill(frame, width, r.literals) }

// Run executes a stage for each instance in the frame. Its sines and cosines may differ from
// those of a Program in the last place.
func (r *Routine) Run(stage Stage, frame []float64, width int) {
	code, frame := r.code[stage], frame[:r.Registers*width]
	if width == 1 {
		code.runOne(frame)
		return
	}
	for code = code.arithmetic(frame, width); len(code) > 0; code = code[1:].arithmetic(frame, width) {
		switch in := code[0]; in.op {
		case expr.Sin:
			kernels.Sin(in.dst.Column(frame, width), in.a.Column(frame, width))
		case expr.Cos:
			kernels.Cos(in.dst.Column(frame, width), in.a.Column(frame, width))
		default:
			in.run(frame, width)
		}
	}
}

// Term is an expression in a [Recorder]. The zero value is 0.
type Term = ref

// Recorder builds a Routine. Its methods may abort.
type Recorder struct{ c compiler }

// NewRecorder returns an empty recorder.
func NewRecorder() *Recorder {
	r := new(Recorder)
	r.c.reset()
	return r
}

// Input returns a new input.
func (r *Recorder) Input() Term {
	if len(r.c.inputs) == MaxInputs {
		abort.If(ErrTooLong)
	}
	return r.c.addInput()
}

// Param returns a new parameter.
func (r *Recorder) Param() Term { return r.c.addParam() }

// Literal returns a number that all instances share.
func (r *Recorder) Literal(value float64) Term { return r.c.literal(value) }

// Shape returns a shape's expression, with the given inputs. It calls nextParam for each parameter.
func (r *Recorder) Shape(s Shape, inputs []Term, nextParam func() Term) Term {
	return r.c.substitute(s, func(k int) ref { return inputs[k] }, nextParam)
}

// AddProduct returns sum + a·b.
func (r *Recorder) AddProduct(sum, a, b Term) Term { return r.c.add(sum, r.c.mul(a, b)) }

// Finish returns the routine that has the given outputs.
func (r *Recorder) Finish(outputs []Term) *Routine {
	c := &r.c
	routine := &Routine{Inputs: len(c.inputs), Params: len(c.params), Outputs: len(outputs)}
	formulas, lagrangian := len(c.nodes), zero
	for _, output := range outputs {
		lagrangian = c.add(lagrangian, c.mul(c.addParam(), output))
	}
	for _, leaf := range append(c.inputs[:len(c.inputs):len(c.inputs)], c.params...) {
		c.assign(leaf)
	}
	for stage := range NumStages {
		first := Register(c.registers)
		give := func(i, j int, r ref) {
			if r != zero {
				routine.Results[stage] = append(routine.Results[stage], Result{i, j, c.emit(r)})
			}
		}
		switch stage {
		case Values:
			for i, output := range outputs {
				give(i, 0, output)
			}
		case Jacobian:
			c.eachTangent(outputs, false, give)
		case Hessian:
			c.differentiate(lagrangian)
			c.eachTangent(c.gradient, true, give)
		default:
			bounds := c.roundingBounds(formulas)
			for i, output := range outputs {
				give(i, 0, bounds[output])
			}
		}
		routine.code[stage] = cutOff(&c.code)
		for k := range c.nodes {
			if n := &c.nodes[k]; stage > Jacobian && n.register >= first && n.op != expr.Const {
				n.place = nowhere // no stage builds on this one
			}
		}
	}
	routine.literals, routine.Registers = c.literals, c.registers
	routine.shareRegisters()
	return routine
}

// roundingBounds returns, for each of the first so many nodes, the bound of stage [Rounding].
func (c *compiler) roundingBounds(nodes int) []ref {
	bounds := make([]ref, nodes)
	for r := range ref(nodes) {
		n := c.nodes[r]
		if n.op.Arity() == 0 || n.op.IsStepwise() {
			continue
		}
		bounds[r] = c.unary(expr.Abs, r)
		for k, x := range n.operand {
			if bounds[x] != zero && c.nodes[x].varies != 0 { // an error that never changes is part of the data
				bounds[r] = c.add(bounds[r], c.chain(c.unary(expr.Abs, c.partial(r, k)), bounds[x]))
			}
		}
	}
	return bounds
}

// shareRegisters renumbers the registers, so that one whose value has served within its stage is used
// again. That keeps the frame in the fastest caches.
func (r *Routine) shareRegisters() {
	const kept = -1
	lastUse, stageOf := make([]int, r.Registers), make([]Stage, r.Registers)
	for stage, code := range r.code {
		for at, in := range code {
			stageOf[in.dst] = Stage(stage) + 1
			for _, operand := range in.operands() {
				if lastUse[*operand] != kept {
					lastUse[*operand] = at
				}
				if stageOf[*operand] != Stage(stage)+1 {
					lastUse[*operand] = kept
				}
			}
		}
		for _, result := range r.Results[stage] {
			lastUse[result.Register] = kept
		}
	}

	renamed := make([]Register, r.Registers)
	r.Registers = r.Inputs + r.Params + r.Outputs
	for k := range r.Registers {
		renamed[k] = Register(k)
	}
	var free []Register
	rename := func(register *Register) {
		if last := len(free) - 1; last >= 0 && lastUse[*register] != kept {
			renamed[*register], free = free[last], free[:last]
		} else {
			renamed[*register] = Register(r.Registers)
			r.Registers++
		}
		*register = renamed[*register]
	}
	for k := range r.literals {
		rename(&r.literals[k].register)
	}
	for stage, code := range r.code {
		for at := range code {
			for _, operand := range code[at].operands() {
				if lastUse[*operand] == at {
					free, lastUse[*operand] = append(free, renamed[*operand]), kept
				}
				*operand = renamed[*operand]
			}
			rename(&code[at].dst)
		}
		for k := range r.Results[stage] {
			r.Results[stage][k].Register = renamed[r.Results[stage][k].Register]
		}
	}
}

func (in *instruction) operands() []*Register {
	return []*Register{&in.a, &in.b, &in.c}[:in.op.Arity()]
}
