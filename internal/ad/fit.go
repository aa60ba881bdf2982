package ad

import (
	"context"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
)

// A short model can have vast derivatives: the square of a sum of 50,000 unknowns
// has a Hessian of over a billion entries. A derivative fits unless the chain rule
// adds more than maxFill entries to it. A quick bound settles that for most models,
// and for the others the pattern is worked out as far as is needed.

func (g *Graph) jacobianFits(ctx context.Context) bool {
	if g.surelyFits() {
		return true
	}
	bound, _ := g.fillBounds()
	return bound <= float64(g.maxFill) || g.flattened(ctx) != nil
}

func (g *Graph) hessianFits(ctx context.Context) bool {
	if g.surelyFits() {
		return true
	}
	if g.lift != nil {
		return g.lift.fillBound(ctx) <= float64(g.maxFill)
	}
	_, bound := g.fillBounds()
	return bound <= float64(g.maxFill) || g.plannedHessian(ctx) != nil
}

func (g *Graph) surelyFits() bool {
	nodes := float64(g.numNodes())
	return !g.nested || nodes*nodes/2 <= float64(g.maxFill)
}

// fillBounds bounds the entries that the chain rule adds to the flattening and to W.
func (g *Graph) fillBounds() (flat, hessian float64) {
	// reach bounds the number of nodes on which a row depends, with itself.
	reach, nodes := abort.Make[float64](g.numRows()), float64(g.numNodes())
	reachOf := func(node int32) float64 {
		if int(node) < g.n {
			return 1
		}
		return reach[int(node)-g.n]
	}
	for r := range reach {
		sum := 1.0
		for _, node := range g.local.row(int32(r)) {
			sum += reachOf(node)
		}
		reach[r] = min(sum, nodes)
		flat += reach[r]
	}
	for i := range g.blocks {
		b := &g.blocks[i]
		for lane := range b.width {
			sum := 0.0
			for k := range b.program.Inputs {
				sum += reachOf(b.inputs()[k*b.width+lane])
			}
			hessian += sum * (sum + 1) / 2
		}
	}
	return flat, hessian
}
