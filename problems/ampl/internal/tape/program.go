package tape

import "github.com/nrlalm/nrlalm/problems/ampl/internal/expr"

// Register is a column of a frame. A frame of width w serves w instances, and holds
// register r of instance i at r·w + i.
type Register uint16

// literal is a register that holds one number for all instances.
type literal struct {
	register Register
	value    float64
}

// transfer copies a register of a Program's frame to a Curvature's.
type transfer struct{ from, to Register }

// Program computes the value and the gradient of a shape. Its frame begins with the
// inputs, then the parameters. No register is written twice, so each stage builds on
// the one before.
type Program struct {
	Inputs, Params, Registers int
	literals                  []literal

	// ValueCode leaves the value in Value.
	ValueCode Code
	Value     Register
	// GradientCode follows it, and leaves the derivative by input i in Gradient[i].
	GradientCode Code
	Gradient     []Register

	shape Shape
}

// Curvature computes the Hessian of a shape. It has a frame of its own, as nothing
// builds on it.
type Curvature struct {
	Registers int
	imports   []transfer
	literals  []literal
	code      Code
	// Entries lists one triangle, without the entries that are always zero.
	Entries []Entry
}

// Entry is the second derivative by the inputs I and J.
type Entry struct {
	I, J     uint8
	Register Register
}

// Compile returns the program of a shape, which it keeps.
func Compile(shape Shape) *Program {
	p, _, _ := compile(shape, 3*len(shape))
	return p
}

func compile(shape Shape, capacity int) (*Program, *assembler, []ref) {
	b := newBuilder(capacity + 4)
	root, inputs, params := shape.build(b)
	gradient := b.gradient(root, inputs)

	a := newAssembler(b)
	for _, leaves := range [][]ref{inputs, params} {
		for _, leaf := range leaves {
			a.assign(leaf)
		}
	}
	p := &Program{Inputs: len(inputs), Params: len(params), Gradient: make([]Register, len(inputs)), shape: shape}
	p.Value = a.emit(root)
	valueLength := len(a.code)
	for i, r := range gradient {
		p.Gradient[i] = a.emit(r)
	}
	p.ValueCode, p.GradientCode = a.code[:valueLength], a.code[valueLength:]
	p.Registers, p.literals = a.registers, a.literals
	return p, a, gradient
}

// Curvature compiles the code for the Hessian.
func (p *Program) Curvature() *Curvature {
	// Compiling again costs less than keeping the graph of every shape.
	_, first, gradient := compile(p.shape, 8*len(p.shape))
	b, c := first.builder, new(Curvature)
	var roots []ref
	known := make([]ref, len(b.nodes))
	for j := range gradient {
		for r := range known {
			known[r] = unknown
		}
		for i := j; i < len(gradient); i++ {
			if r := b.tangent(gradient[i], j, known); r != zero {
				c.Entries = append(c.Entries, Entry{I: uint8(i), J: uint8(j)})
				roots = append(roots, r)
			}
		}
	}

	a := newAssembler(b)
	a.earlier = first.register
	for k, r := range roots {
		c.Entries[k].Register = a.emit(r)
	}
	c.Registers, c.imports, c.literals, c.code = a.registers, a.imports, a.literals, a.code
	return c
}

// assembler writes the code for the nodes that are asked for, and no others.
type assembler struct {
	*builder
	// register holds one more than each node's register, and zero for none.
	// earlier is the same for another frame, from which results are imported.
	register, earlier []Register

	registers int
	code      Code
	literals  []literal
	imports   []transfer
}

func newAssembler(b *builder) *assembler {
	return &assembler{builder: b, register: make([]Register, len(b.nodes)), code: make(Code, 0, len(b.nodes))}
}

func (a *assembler) assign(r ref) Register {
	a.registers++
	a.register[r] = Register(a.registers)
	return a.register[r] - 1
}

// emit returns the register of r, after the code that fills it.
func (a *assembler) emit(r ref) Register {
	n := &a.nodes[r]
	switch {
	case a.register[r] != 0:
	case n.op == expr.Const:
		a.literals = append(a.literals, literal{a.assign(r), n.literal})
	case int(r) < len(a.earlier) && a.earlier[r] != 0:
		a.imports = append(a.imports, transfer{from: a.earlier[r] - 1, to: a.assign(r)})
	default:
		var operand [3]Register
		for k := range n.op.Arity() {
			operand[k] = a.emit(n.operand[k])
		}
		a.code = append(a.code, instruction{n.op, a.assign(r), operand[0], operand[1], operand[2]})
	}
	return a.register[r] - 1
}
