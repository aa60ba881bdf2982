package tape

import "slices"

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

// Program computes the value and the derivatives of a shape. Its frame begins with the
// inputs, then the parameters. No register is written twice, so each stage builds on
// the one before.
type Program struct {
	Shape                     Shape
	Inputs, Params, Registers int
	literals                  []literal

	valueCode, gradientCode Code
	Value                   Register
	Gradient                []Register
	Curvature               Curvature

	// GaussNewton is set for the square of a residual, and for Huber's loss of one. It has the
	// entries of Curvature, without the residual's own second derivatives.
	GaussNewton *Curvature
	// Quadratic says that the residual is linear, so that GaussNewton gives what Curvature does.
	Quadratic bool
	// Kinked says that the shape has an absolute value, a minimum or a maximum.
	Kinked bool

	// call is set in place of all code, for a user's function.
	call *call
}

// HasKink reports whether an operation of the shape does.
func (p *Program) HasKink() bool {
	return slices.ContainsFunc(p.valueCode, func(in instruction) bool { return in.op.HasKink() })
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
