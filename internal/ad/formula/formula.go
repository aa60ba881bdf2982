// Package formula holds a compiled model as formulas again, whether it came from Go or from a
// file. It finds and prints the term that is to blame for a failure, and restates kinks.
package formula

import (
	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/expr"
)

// Model is a list of rows, each of which is one expression. Variable NumVars + r stands for
// the value of row r, so a node uses only earlier ones. Its methods may abort.
type Model struct {
	expr.Forest
	NumVars int32
	// Roots holds the expression of each row.
	Roots []int32
	// Objective is the row that is minimised, and the constraints are the rows from
	// FirstConstraint on.
	Objective, FirstConstraint int32
}

func (m *Model) numConstraints() int { return len(m.Roots) - int(m.FirstConstraint) }

// root returns the expression of a constraint, or for −1 that of the objective.
func (m *Model) root(constraint int) int32 {
	if constraint < 0 {
		return m.Roots[m.Objective]
	}
	return m.Roots[int(m.FirstConstraint)+constraint]
}

// isRow reports whether a node stands for a row.
func (m *Model) isRow(node int32) bool {
	return m.Nodes[node].Op == expr.Var && m.Nodes[node].Arg >= m.NumVars
}

// resolve returns the expression of the row for which a node stands, or else the node.
func (m *Model) resolve(node int32) int32 {
	for m.isRow(node) {
		node = m.Roots[m.Nodes[node].Arg-m.NumVars]
	}
	return node
}

// operands returns those of a node, in room. A node that stands for a row has that as its operand.
func (m *Model) operands(node int32, room *[3]int32) []int32 {
	if m.isRow(node) {
		return append(room[:0], m.Roots[m.Nodes[node].Arg-m.NumVars])
	}
	if m.Nodes[node].Op == expr.Call {
		_, arguments := m.CallAt(node)
		return arguments
	}
	list := room[:m.Nodes[node].Op.Arity()]
	for k, operand := len(list)-1, node-1; k >= 0; k, operand = k-1, m.Before(operand) {
		list[k] = operand
	}
	return list
}

func (m *Model) function(call int32) *expr.Function {
	index, _ := m.CallAt(call)
	return m.Functions[index]
}

// Point is the value of every node of a model, for some unknowns and parameters.
type Point struct {
	*Model
	values []float64
	// varies marks the nodes that depend on an unknown.
	varies []bool
}

// At evaluates the model.
func (m *Model) At(x, params []float64) *Point {
	p := &Point{m, abort.Make[float64](len(m.Nodes)), abort.Make[bool](len(m.Nodes))}
	var room [3]int32
	v := make([]float64, expr.MaxArguments)
	for i, node := range m.Nodes {
		operands := m.operands(int32(i), &room)
		for k, operand := range operands {
			v[k], p.varies[i] = p.values[operand], p.varies[i] || p.varies[operand]
		}
		switch {
		case node.Op == expr.Const:
			p.values[i] = m.Consts[node.Arg]
		case node.Op == expr.Param:
			p.values[i] = params[node.Arg]
		case m.isRow(int32(i)):
			p.values[i] = v[0]
		case node.Op == expr.Var:
			p.values[i], p.varies[i] = x[node.Arg], true
		case node.Op == expr.Call:
			p.values[i] = m.function(int32(i)).At(v[:len(operands)])
		default:
			p.values[i] = node.Op.Apply(v[0], v[1], v[2])
		}
	}
	return p
}
