package formula

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/expr"
)

// Push is the direction in which a model would have a value move.
type Push uint8

// What is minimised, or has an upper limit, is pushed down. An equation pushes both ways.
const (
	Down Push = 1 << iota
	Up
	Both = Down | Up
)

// PushOf returns the push on a constraint with the given limits.
func PushOf(lower, upper float64) (p Push) {
	if !math.IsInf(upper, 1) {
		p |= Down
	}
	if !math.IsInf(lower, -1) {
		p |= Up
	}
	return p
}

// times returns the push on v, given that on factor·v.
func (p Push) times(factor float64) Push {
	switch {
	case factor > 0 || p == 0:
		return p
	case factor < 0:
		return (p<<1 | p>>1) & Both
	case factor == 0:
		return 0
	}
	return Both
}

// convexPush returns the push under which a kink can be restated, or 0 for any other operation.
func convexPush(op expr.Op) Push {
	switch op {
	case expr.Abs, expr.Max, expr.Excess:
		return Down
	case expr.Min:
		return Up
	default:
		return 0
	}
}

// pushes returns the push on each node, given that on each function.
func (p *Point) pushes(onFunction func(constraint int) Push) []Push {
	pushes, nonNegative := abort.Make[Push](len(p.Nodes)), p.nonNegative()
	for i := -1; i < p.numConstraints(); i++ {
		pushes[p.root(i)] = onFunction(i)
	}
	var room [3]int32
	for node := p.Last(); node >= 0; node-- {
		operands := p.operands(node, &room)
		for k, operand := range operands {
			pushes[operand] |= pushes[node].times(p.trend(node, operands, k, nonNegative))
		}
	}
	return pushes
}

// trend has the sign of a node's derivative by operand k, or is NaN if that may change.
func (p *Point) trend(node int32, operands []int32, k int, nonNegative []bool) float64 {
	fixed := func(operand int32) float64 {
		if p.varies[operand] {
			return math.NaN()
		}
		return p.values[operand]
	}
	switch p.Nodes[node].Op {
	case expr.Var, expr.Add, expr.Min, expr.Max, expr.Exp, expr.Expm1, expr.Log, expr.Log1p, expr.Log10, expr.Sqrt,
		expr.Logistic, expr.Atan, expr.Sinh, expr.Tanh, expr.Asinh, expr.Erf:
		return 1
	case expr.Neg:
		return -1
	case expr.Sub, expr.Excess:
		return float64(1 - 2*k)
	case expr.Mul:
		return fixed(operands[1-k])
	case expr.Div:
		return fixed(operands[1]) // NaN if the divisor is the one that varies
	case expr.Pow:
		// A power above 1 already smooths a kink at zero.
		if exponent := fixed(operands[1]); nonNegative[operands[0]] && (exponent <= 1 || !p.kinksAtZero(operands[0])) {
			return exponent
		}
	default:
	}
	return math.NaN()
}

func (p *Point) kinksAtZero(node int32) bool {
	node = p.resolve(node)
	isZero := func(operand int32) bool { return !p.varies[operand] && p.values[operand] == 0 }
	op := p.Nodes[node].Op
	return op == expr.Abs || op == expr.Excess || op == expr.Max && slices.ContainsFunc(p.operands(node, new([3]int32)), isZero)
}

// nonNegative marks the nodes that are plainly never below zero.
func (p *Point) nonNegative() []bool {
	marks := abort.Make[bool](len(p.Nodes))
	var room [3]int32
	for node := range int32(len(marks)) {
		switch op, operands := p.Nodes[node].Op, p.operands(node, &room); {
		case !p.varies[node]:
			marks[node] = p.values[node] >= 0
		case p.isRow(node):
			marks[node] = marks[operands[0]]
		case op == expr.Add || op == expr.Mul || op == expr.Div:
			marks[node] = marks[operands[0]] && marks[operands[1]]
		case op == expr.Max:
			marks[node] = marks[operands[0]] || marks[operands[1]]
		case op == expr.Pow:
			marks[node] = marks[operands[0]] || !p.varies[operands[1]] && p.values[operands[1]] == 2
		default:
			marks[node] = op == expr.Abs || op == expr.Excess || op == expr.Exp || op == expr.Sqrt
		}
	}
	return marks
}

// Convex returns, in ascending order, the kinks that are pushed only in their convex direction.
// The push on the objective is that on constraint −1. x only sets the region that is probed.
func (m *Model) Convex(x, params []float64, onFunction func(constraint int) Push) (kinks []int32) {
	p := m.At(x, params)
	var concave []int32
	for node, push := range p.pushes(onFunction) {
		switch wanted := convexPush(m.Nodes[node].Op); {
		case wanted == 0 || !p.varies[node]:
		case push == wanted:
			abort.Push(&kinks, int32(node), 16)
		case push == Both^wanted:
			abort.Push(&concave, int32(node), 16)
		}
	}
	if len(concave) == 0 {
		return kinks
	}
	// Two kinks may cancel, as in max(x, 0) + log1p(exp(−|x|)). To restate one of them would make
	// a corner at which the solver could stop. Such kinks have gaps in one ratio at any two points.
	a, b := m.At(nearby(x, 1), params), m.At(nearby(x, 2), params)
	locus := func(node int32) float32 { return float32(a.gap(node) / b.gap(node)) }
	opposed := make(map[float32]bool, len(concave))
	for _, node := range concave {
		opposed[locus(node)] = true
	}
	return slices.DeleteFunc(kinks, func(node int32) bool { return opposed[locus(node)] })
}

// nearby returns a point without any pattern, a little above x.
func nearby(x []float64, seed uint64) []float64 {
	random, moved := rand.New(rand.NewPCG(seed, 0)), abort.Make[float64](len(x))
	for j, v := range x {
		moved[j] = v + random.Float64()*max(math.Abs(v), 1)/2
	}
	return moved
}

// gap is zero where a node has its kink or jump. It is NaN for a smooth one.
func (p *Point) gap(node int32) float64 {
	switch op := p.Nodes[node].Op; {
	case !op.HasKink():
		return math.NaN()
	case op == expr.Abs:
		return p.values[node-1]
	case op == expr.Hypot:
		return p.values[node]
	}
	return p.values[p.Before(node-1)] - p.values[node-1]
}

// onKink is the gap, over max(1, |operand|), within which a point is said to lie on a kink.
const onKink = 1e-4

// Kink names the term whose kink or jump is nearest to the point, or returns "". It passes over
// those that have been restated. A method may hop across a kink, and so end at some distance.
func (p *Point) Kink(restated []int32, names Names) string {
	owners := p.owners()
	nearest, least := int32(-1), math.Inf(1)
	for node := range int32(len(p.Nodes)) {
		if _, gone := slices.BinarySearch(restated, node); gone || p.Nodes[node].Op.Arity() == 0 || !p.varies[node] || owners[node] == unused {
			continue
		}
		if gap := math.Abs(p.gap(node)) / max(1, math.Abs(p.values[node-1])); gap < least {
			nearest, least = node, gap
		}
	}
	switch {
	case nearest < 0:
		return ""
	case least <= onKink:
		return p.describe(int(owners[nearest]), nearest, names) + " is on a kink, which could not be restated"
	}
	return p.describe(int(owners[nearest]), nearest, names) + " has a kink that could not be restated, and may be the cause"
}

const unused = -2

// owners returns for each node a function whose derivative it may affect, or else unused.
func (m *Model) owners() []int32 {
	owners := abort.Make[int32](len(m.Nodes))
	for node := range owners {
		owners[node] = unused
	}
	for i := -1; i < m.numConstraints(); i++ {
		owners[m.root(i)] = int32(i)
	}
	var room [3]int32
	for node := m.Last(); node >= 0; node-- {
		if op := m.Nodes[node].Op; op != expr.Floor && op != expr.Ceil {
			for _, operand := range m.operands(node, &room) {
				owners[operand] = max(owners[operand], owners[node])
			}
		}
	}
	return owners
}
