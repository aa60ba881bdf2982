package formula

import (
	"fmt"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/expr"
	"github.com/nrlalm/nrlalm/internal/ad/tape"
)

func isFinite(v float64) bool { return !math.IsNaN(v - v) }

// NotFinite names the term that makes a constraint or its gradient NaN or infinite, or returns ""
// if it finds none. Constraint −1 is the objective.
func (p *Point) NotFinite(constraint int, names Names) string {
	root := p.root(constraint)
	if !isFinite(p.values[root]) {
		term := p.undefined(root)
		return fmt.Sprintf("%s is %v", p.describe(constraint, term, names), p.values[term])
	}
	if term, ok := p.steep(root); ok {
		return p.describe(constraint, term, names) + " has no finite derivative"
	}
	return ""
}

// undefined descends from a node that is not finite to one whose operands are.
func (p *Point) undefined(node int32) int32 {
	var room [3]int32
	for {
		operands := p.operands(node, &room)
		if p.Nodes[node].Op == expr.If && isFinite(p.values[operands[0]]) {
			if operands = operands[1:]; p.values[room[0]] == 0 {
				operands = operands[1:]
			}
		}
		k := slices.IndexFunc(operands, func(operand int32) bool { return !isFinite(p.values[operand]) })
		if k < 0 {
			return node
		}
		node = operands[k]
	}
}

// steep finds a node below root whose own derivative is not finite, outside the branches that
// are not taken.
func (p *Point) steep(root int32) (term int32, ok bool) {
	var room [3]int32
	var rules tape.Slopes
	reached := abort.Make[bool](int(root) + 1)
	reached[root] = true
	for node := root; node >= 0; node-- {
		if !reached[node] || !p.varies[node] {
			continue
		}
		operands, op := p.operands(node, &room), p.Nodes[node].Op
		if op == expr.Var {
			reached[p.resolve(node)] = true
			continue
		}
		for k, slope := range p.slopes(node, operands, &rules) {
			operand := operands[k]
			if p.varies[operand] && !isFinite(slope) {
				return node, true
			}
			// Only these shield an operand: elsewhere 0·∞ is NaN.
			shields := op == expr.If || op == expr.Min || op == expr.Max || op == expr.Excess || op.IsStepwise()
			reached[operand] = slope != 0 || !shields
		}
	}
	return 0, false
}

// slopes returns the derivatives of an operation by its operands.
func (p *Point) slopes(node int32, operands []int32, rules *tape.Slopes) []float64 {
	v, slopes := make([]float64, len(operands)), make([]float64, len(operands))
	var varying []int
	for k, operand := range operands {
		if v[k] = p.values[operand]; p.varies[operand] {
			varying = append(varying, k)
		}
	}
	if op := p.Nodes[node].Op; op == expr.Call {
		p.function(node).Slopes(slopes, v, p.values[node], varying)
	} else {
		for _, k := range varying {
			slopes[k] = rules.Of(op, [3]float64(append(v, 0, 0)), k)
		}
	}
	return slopes
}
