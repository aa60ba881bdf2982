package tape

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/ad/expr"
	"github.com/nrlalm/nrlalm/internal/kernels"
)

// Lanes divides the width of a frame on which the code runs fastest.
const Lanes = 8

// Code is a list of operations on registers.
type Code []instruction

type instruction struct {
	op           expr.Op
	dst, a, b, c Register
}

// Column returns the register's part of a frame.
func (r Register) Column(frame []float64, width int) []float64 {
	return frame[int(r)*width:][:width]
}

// Prepare fills a new frame with the literals and with the parameters, which are
// given register after register.
func (p *Program) Prepare(frame, params []float64, width int) {
	copy(frame[p.Inputs*width:], params[:p.Params*width])
	fill(frame, width, p.literals)
}

// run computes the entries in frame, from the frame in which the Program has
// computed the gradient.
func (c *Curvature) run(frame, programFrame []float64, width int) {
	if width == 1 {
		for _, t := range c.imports {
			frame[t.to] = programFrame[t.from]
		}
		for _, l := range c.literals {
			frame[l.register] = l.value
		}
		c.code.runOne(frame)
		return
	}
	for _, t := range c.imports {
		copy(t.to.Column(frame, width), t.from.Column(programFrame, width))
	}
	fill(frame, width, c.literals)
	c.code.Run(frame[:c.Registers*width], width)
}

func fill(frame []float64, width int, literals []literal) {
	for _, l := range literals {
		kernels.Fill(l.register.Column(frame, width), l.value)
	}
}

// Run executes the code for each instance in the frame, which must have all its registers.
func (code Code) Run(frame []float64, width int) {
	if width == 1 {
		code.runOne(frame)
		return
	}
	for code = code.arithmetic(frame, width); len(code) > 0; code = code[1:].arithmetic(frame, width) {
		code[0].run(frame, width)
	}
}

// arithmetic lets the assembly execute the first instructions, and returns the rest. A call
// for each instruction would take longer than its work. It does not check the frame's length.
func (code Code) arithmetic(frame []float64, width int) Code {
	if !useAVX2 || width%Lanes != 0 {
		return code
	}
	return code[arithmeticAVX2(code, &frame[0], width):]
}

func (in instruction) run(frame []float64, width int) {
	dst, a, b := in.dst.Column(frame, width), in.a.Column(frame, width), in.b.Column(frame, width)
	switch in.op {
	case expr.Add:
		kernels.Add(dst, a, b)
	case expr.Sub:
		kernels.Sub(dst, a, b)
	case expr.Mul:
		kernels.Mul(dst, a, b)
	case expr.MulZero:
		for i := range dst {
			dst[i] = expr.TimesOrZero(a[i], b[i])
		}
	case expr.Div:
		kernels.Div(dst, a, b)
	case expr.Neg:
		for i := range dst {
			dst[i] = -a[i]
		}
	case expr.Square:
		kernels.Mul(dst, a, a)
	case expr.Recip:
		for i := range dst {
			dst[i] = 1 / a[i]
		}
	case expr.Sqrt:
		kernels.Sqrt(dst, a)
	case expr.Exp:
		copy(dst, a)
		kernels.Exp(dst)
	case expr.PowInt:
		powerEach(dst, a, int(b[0]))
	default:
		applyEach(in.op, dst, a, b, in.c.Column(frame, width))
	}
}

func powerEach(dst, a []float64, exponent int) {
	a = a[:len(dst)]
	switch exponent {
	case 3:
		for i, v := range a {
			dst[i] = v * (v * v)
		}
	case 4:
		for i, v := range a {
			dst[i] = (v * v) * (v * v)
		}
	default:
		for i, v := range a {
			dst[i] = expr.WholePower(v, exponent)
		}
	}
}

func applyEach(op expr.Op, dst, a, b, c []float64) {
	switch op {
	case expr.Sin:
		for i, v := range a {
			dst[i] = math.Sin(v)
		}
	case expr.Cos:
		for i, v := range a {
			dst[i] = math.Cos(v)
		}
	default:
		for i := range dst {
			dst[i] = op.Apply(a[i], b[i], c[i])
		}
	}
}

// runOne is Run for a frame of width 1, without the cost of setting up loops.
func (code Code) runOne(frame []float64) {
	for i := range code {
		in := &code[i]
		a, b := frame[in.a], frame[in.b]
		switch in.op {
		case expr.Mul:
			a *= b
		case expr.Add:
			a += b
		case expr.Sub:
			a -= b
		case expr.Square:
			a *= a
		case expr.Neg:
			a = -a
		case expr.Div:
			a /= b
		case expr.Recip:
			a = 1 / a
		case expr.MulZero:
			a = expr.TimesOrZero(a, b)
		case expr.PowInt:
			a = expr.WholePower(a, int(b))
		default:
			a = in.op.Apply(a, b, frame[in.c])
		}
		frame[in.dst] = a
	}
}
