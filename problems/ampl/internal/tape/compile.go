package tape

import (
	"slices"

	"github.com/nrlalm/nrlalm/problems/ampl/internal/expr"
)

// compiler turns shapes into code. Its lists are used again for each shape.
type compiler struct {
	builder
	assembler
	inputs, params, gradient []ref
	// scratch is the stack of a shape being read, or holds a derivative for each node.
	scratch []ref
}

// Compile returns the program of each shape. It keeps the shapes.
func Compile(shapes []Shape) []Program {
	var c compiler
	programs := make([]Program, len(shapes))
	for i, shape := range shapes {
		p, valueLength := c.program(shape)
		code := slices.Clone(c.code)
		p.ValueCode, p.GradientCode = code[:valueLength], code[valueLength:]
		p.literals = slices.Clone(c.literals)
		p.Gradient = make([]Register, p.Inputs)
		for k, r := range c.gradient {
			p.Gradient[k] = c.emit(r)
		}
		programs[i] = p
	}
	return programs
}

// program assembles the value and the gradient. The result lacks its lists.
func (c *compiler) program(shape Shape) (p Program, valueLength int) {
	c.builder.reset()
	root := c.read(shape)
	c.differentiate(root)

	c.assembler.reset()
	for _, leaves := range [][]ref{c.inputs, c.params} {
		for _, leaf := range leaves {
			c.assign(leaf)
		}
	}
	p = Program{Inputs: len(c.inputs), Params: len(c.params), Value: c.emit(root), shape: shape}
	valueLength = len(c.code)
	for _, r := range c.gradient {
		c.emit(r)
	}
	p.Registers = c.registers
	return p, valueLength
}

// CompileCurvatures returns the code for the Hessian of each program.
func CompileCurvatures(programs []Program) []Curvature {
	var c compiler
	var entries []Entry
	curvatures := make([]Curvature, len(programs))
	for i := range programs {
		// Compiling again costs less than keeping the graph of every shape.
		c.program(programs[i].shape)
		c.beginSecondFrame()
		entries = c.hessian(entries[:0])
		curvatures[i] = Curvature{
			Registers: c.registers, Entries: slices.Clone(entries),
			imports: slices.Clone(c.imports), literals: slices.Clone(c.literals), code: slices.Clone(c.code),
		}
	}
	return curvatures
}

// hessian assembles the entries of one triangle, and appends them.
func (c *compiler) hessian(entries []Entry) []Entry {
	nodes := len(c.nodes)
	for j := range c.gradient {
		known := c.perNode(nodes, unknown)
		for i := j; i < len(c.gradient); i++ {
			if r := c.tangent(c.gradient[i], j, known); r != zero {
				entries = append(entries, Entry{uint8(i), uint8(j), c.emit(r)})
			}
		}
	}
	return entries
}

func (c *compiler) perNode(nodes int, value ref) []ref {
	c.scratch = slices.Grow(c.scratch[:0], nodes)[:nodes]
	for r := range c.scratch {
		c.scratch[r] = value
	}
	return c.scratch
}

// assembler holds the code for one frame.
type assembler struct {
	registers int
	code      Code
	literals  []literal
	imports   []transfer
}

func (a *assembler) reset() {
	*a = assembler{code: a.code[:0], literals: a.literals[:0], imports: a.imports[:0]}
}

// beginSecondFrame turns what has been computed into something to import.
func (c *compiler) beginSecondFrame() {
	c.assembler.reset()
	for r := range c.nodes {
		if n := &c.nodes[r]; n.place == thisFrame {
			n.place = firstFrame
		}
	}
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
