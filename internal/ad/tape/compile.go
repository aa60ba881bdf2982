package tape

import (
	"context"
	"slices"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/expr"
)

// compiler turns shapes into code.
type compiler struct {
	// These describe the current shape. scratch is its stack while it is read, and
	// later holds a derivative for each node.
	builder
	inputs, params, gradient, scratch []ref
	registers                         int

	// The programs' lists are cut off these.
	code     Code
	literals []literal
	imports  []transfer
	outputs  []Register
	entries  []Entry
}

// Compile returns the program of each shape. It may abort.
func Compile(ctx context.Context, shapes []Shape, functions []*expr.Function) []Program {
	if len(shapes) == 0 {
		return nil
	}
	longest, total := 0, 0
	for _, shape := range shapes {
		longest, total = max(longest, len(shape)), total+len(shape)
	}
	c := newCompiler(longest, total)
	programs := abort.Make[Program](len(shapes))
	for i, shape := range shapes {
		abort.IfDone(ctx)
		if function, arguments, ok := shape.asCall(); ok {
			programs[i] = callProgram(shape, functions[function], arguments)
		} else {
			c.compile(&programs[i], shape)
		}
	}
	return programs
}

// newCompiler sets aside the room that shapes of the given lengths mostly need.
func newCompiler(longest, total int) *compiler {
	refs := make([]ref, 8*longest)
	return &compiler{
		builder: builder{nodes: make([]node, 0, 5*longest)},
		inputs:  refs[:0:longest], params: refs[longest : longest : 2*longest],
		gradient: refs[2*longest : 2*longest : 3*longest], scratch: refs[3*longest:],
		code: abort.Make[instruction](3 * total)[:0], literals: make([]literal, 0, total/4+1), imports: make([]transfer, 0, total/2),
		outputs: make([]Register, 0, total/2), entries: make([]Entry, 0, total/2),
	}
}

func (c *compiler) compile(p *Program, shape Shape) {
	c.reset()
	root := c.read(shape)
	c.differentiate(root)

	p.Shape, p.Inputs, p.Params, c.registers = shape, len(c.inputs), len(c.params), 0
	for _, leaves := range [...][]ref{c.inputs, c.params} {
		for _, leaf := range leaves {
			c.assign(leaf)
		}
	}
	p.Value = c.emit(root)
	p.valueCode = cutOff(&c.code)
	for _, r := range c.gradient {
		c.outputs = append(c.outputs, c.emit(r))
	}
	p.Gradient, p.gradientCode = cutOff(&c.outputs), cutOff(&c.code)
	p.Registers, p.literals = c.registers, cutOff(&c.literals)
	p.Kinked = c.kinked
	for r := range c.nodes {
		if n := &c.nodes[r]; n.place == thisFrame {
			n.place = firstFrame
		}
	}
	if !c.is(root, expr.Square) && !c.is(root, expr.Huber) {
		p.Curvature = c.curvature()
		return
	}
	afterGradient := slices.Clone(c.nodes)
	p.Curvature = c.curvature()
	c.nodes = append(c.nodes[:0], afterGradient...)
	p.GaussNewton = c.gaussNewton(root, p.Curvature.Entries)
	p.Quadratic = c.is(root, expr.Square) && !slices.ContainsFunc(c.gradient, func(r ref) bool { return c.nodes[r].varies != 0 })
}

// cutOff returns what a list holds, and leaves it the room that follows.
func cutOff[S ~[]T, T any](list *S) S {
	held := slices.Clip(*list)
	*list = (*list)[len(held):]
	return held
}

// curvature assembles one triangle of the Hessian, in a second frame.
func (c *compiler) curvature() Curvature {
	c.registers = 0
	c.eachTangent(c.gradient, true, func(i, j int, r ref) {
		if r != zero {
			c.entries = append(c.entries, Entry{uint8(i), uint8(j), c.emit(r)})
		}
	})
	return c.cutCurvature()
}

// eachTangent yields the derivative of each function i by each input j, or only those with i ≥ j.
func (c *compiler) eachTangent(functions []ref, triangle bool, yield func(i, j int, r ref)) {
	nodes := len(c.nodes)
	for j := range c.inputs {
		known := c.perNode(nodes, unknown)
		for i, f := range functions {
			if i >= j || !triangle {
				yield(i, j, c.tangent(f, j, known))
			}
		}
	}
}

// gaussNewton assembles 2·∇r∇rᵀ for the square of r, at the entries of its Hessian. Beyond Huber's
// threshold δ that is multiplied by δ/|r|, as in iteratively reweighted least squares.
func (c *compiler) gaussNewton(root ref, pattern []Entry) *Curvature {
	residual, weight := c.nodes[root].operand[0], c.literal(2)
	if threshold := c.nodes[root].operand[1]; c.is(root, expr.Huber) {
		weight = c.mul(weight, c.binary(expr.Min, one, c.binary(expr.Div, threshold, c.unary(expr.Abs, residual))))
	}
	c.differentiate(residual)
	c.registers = 0
	for _, e := range pattern {
		c.entries = append(c.entries, Entry{e.I, e.J, c.emit(c.mul(c.mul(weight, c.gradient[e.J]), c.gradient[e.I]))})
	}
	curvature := c.cutCurvature()
	return &curvature
}

func (c *compiler) cutCurvature() Curvature {
	return Curvature{
		Registers: c.registers, Entries: cutOff(&c.entries),
		imports: cutOff(&c.imports), literals: cutOff(&c.literals), code: cutOff(&c.code),
	}
}

func (c *compiler) perNode(nodes int, value ref) []ref {
	c.scratch = slices.Grow(c.scratch[:0], nodes)[:nodes]
	for r := range c.scratch {
		c.scratch[r] = value
	}
	return c.scratch
}

func (c *compiler) assign(r ref) Register {
	n := &c.nodes[r]
	n.place, n.register = thisFrame, Register(c.registers)
	c.registers++
	return n.register
}

// emit returns the register of r, after the code that fills it. What is never
// emitted costs nothing.
func (c *compiler) emit(r ref) Register {
	n := &c.nodes[r]
	switch {
	case n.place == thisFrame:
	case n.op == expr.Const:
		c.literals = append(c.literals, literal{c.assign(r), n.literal})
	case n.place == firstFrame:
		from := n.register
		c.imports = append(c.imports, transfer{from, c.assign(r)})
	default:
		var operand [3]Register
		for k := range n.op.Arity() {
			operand[k] = c.emit(n.operand[k])
		}
		c.code = append(c.code, instruction{n.op, c.assign(r), operand[0], operand[1], operand[2]})
	}
	return n.register
}
