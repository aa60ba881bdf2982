package tape

import (
	"encoding/binary"

	"gonum.org/v1/gonum/mat"

	"github.com/nrlalm/nrlalm/internal/ad/expr"
)

// call takes the place of code in the Program of a user's function.
type call struct {
	*expr.Function
	// arguments holds the register of each, and varying the places of those that are inputs.
	arguments []Register
	varying   []int
}

// Call returns the shape of a call of the function with the given index. The arguments are a
// shape of leaves alone, in which no input comes twice.
func Call(function int, arguments Shape) Shape {
	return append(binary.LittleEndian.AppendUint32(Shape{byte(expr.Call)}, uint32(function)), arguments...)
}

// asCall undoes Call.
func (s Shape) asCall() (function int, arguments Shape, ok bool) {
	if expr.Op(s[0]) != expr.Call {
		return 0, nil, false
	}
	return int(binary.LittleEndian.Uint32(s[1:])), s[5:], true
}

// callProgram lays out a call. Its Hessian is dense.
func callProgram(shape Shape, f *expr.Function, arguments Shape) Program {
	c := &call{Function: f}
	var constant []int
	arguments.Spell(nil, func(int) { c.varying = append(c.varying, len(c.varying)+len(constant)) },
		func(int) { constant = append(constant, len(c.varying)+len(constant)) })
	p := Program{Shape: shape, Inputs: len(c.varying), Params: len(constant), call: c}
	c.arguments = make([]Register, p.Inputs+p.Params)
	for r, place := range append(c.varying[:p.Inputs:p.Inputs], constant...) {
		c.arguments[place] = Register(r)
	}
	p.Value, p.Registers = Register(len(c.arguments)), len(c.arguments)+1+p.Inputs
	for i := range p.Inputs {
		p.Gradient = append(p.Gradient, p.Value+1+Register(i))
		for j := range i + 1 {
			p.Curvature.Entries = append(p.Curvature.Entries, Entry{uint8(i), uint8(j), Register(p.Curvature.Registers)})
			p.Curvature.Registers++
		}
	}
	return p
}

// instances yields the arguments of each instance in a frame.
func (c *call) instances(frame []float64, width int) func(yield func(int, []float64) bool) {
	return func(yield func(int, []float64) bool) {
		x := make([]float64, len(c.arguments))
		for i := range width {
			for k, r := range c.arguments {
				x[k] = r.Column(frame, width)[i]
			}
			if !yield(i, x) {
				return
			}
		}
	}
}

// RunValue leaves the value of each instance in the register Value.
func (p *Program) RunValue(frame []float64, width int) {
	if p.call == nil {
		p.valueCode.Run(frame[:p.Registers*width], width)
		return
	}
	for i, x := range p.call.instances(frame, width) {
		p.Value.Column(frame, width)[i] = p.call.At(x)
	}
}

// RunGradient follows RunValue, and leaves the derivative by input i in Gradient[i].
func (p *Program) RunGradient(frame []float64, width int) {
	if p.call == nil {
		p.gradientCode.Run(frame[:p.Registers*width], width)
		return
	}
	grad := make([]float64, len(p.call.arguments))
	for i, x := range p.call.instances(frame, width) {
		p.call.Slopes(grad, x, p.Value.Column(frame, width)[i], p.call.varying)
		for k, r := range p.Gradient {
			r.Column(frame, width)[i] = grad[p.call.varying[k]]
		}
	}
}

// RunCurvature follows RunGradient, and computes the entries of c in a second frame.
func (p *Program) RunCurvature(c *Curvature, second, frame []float64, width int) {
	if p.call == nil {
		c.run(second, frame, width)
		return
	}
	hess, varying := mat.NewSymDense(len(p.call.arguments), nil), p.call.varying
	for i, x := range p.call.instances(frame, width) {
		p.call.Curvatures(hess, x, p.Value.Column(frame, width)[i], varying)
		for _, e := range c.Entries {
			e.Register.Column(second, width)[i] = hess.At(varying[e.I], varying[e.J])
		}
	}
}
