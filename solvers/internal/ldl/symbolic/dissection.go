package symbolic

import "github.com/nrlalm/nrlalm/solvers/internal/ldl/sched"

const (
	// domain is the size of a part that is left to minimum degree.
	domain = 600
	// coarseningPays is the cube of a separator, for each edge of its graph, from which
	// the flops that a better one might save are worth the search.
	coarseningPays = 300
)

// Dissection returns the vertices in a nested dissection order (George 1973): a
// separator comes after the two sides that it parts, and so on within each.
func Dissection(g *Graph, weight []int32, meter *sched.Meter) ([]int32, error) {
	n := g.Len()
	if weight == nil {
		weight = filled(n, 1)
	}
	d := dissection{finder: newCutFinder(n, meter), local: make([]int32, n)}
	var sparse []int32
	for v := range int32(n) {
		if len(g.Neighbours(v)) <= denseDegree(n) {
			sparse = append(sparse, v)
		}
	}
	whole := &weightedGraph{Graph: *g, Weight: weight}
	if len(sparse) < n {
		whole = whole.Subgraph(sparse, d.local)
	}
	if err := d.divide(whole, sparse, 0); err != nil {
		return nil, err
	}
	return minimumDegree(g, d.separators, meter)
}

type dissection struct {
	finder     *cutFinder
	local      []int32
	separators []int32 // in the order of elimination
}

// divide lists the separators of g, whose vertices have the given names. Defeats
// counts the graphs around g in which coarsening found no better cut than the levels.
func (d *dissection) divide(g *weightedGraph, names []int32, defeats int) error {
	if g.Len() <= domain {
		return nil
	}
	cut, err := d.finder.ByLevels(g)
	if err != nil {
		return err
	}
	if s := float64(cut.Weight[between]); defeats < 2 && s*s*s > coarseningPays*float64(len(g.adjacent)) {
		other, err := d.finder.ByCoarsening(g)
		if err != nil {
			return err
		}
		if defeats++; other.Better(cut) {
			cut, defeats = other, 0
		}
	}
	var members [3][]int32
	for v, side := range cut.Side {
		members[side] = append(members[side], int32(v))
	}
	// To peel off a few vertices at a time would take quadratic time, and gain nothing.
	larger := max(len(members[leftSide]), len(members[rightSide]))
	if larger > g.Len()-g.Len()/32 && cut.Weight[between] > 0 {
		return nil
	}
	for _, side := range members[:between] {
		if len(side) <= domain {
			continue
		}
		if err := g.CheckCopy(); err != nil {
			return err
		}
		part := g.Subgraph(side, d.local)
		if err := d.divide(part, rename(side, names), defeats); err != nil {
			return err
		}
	}
	d.separators = append(d.separators, rename(members[between], names)...)
	return nil
}

// rename replaces each vertex by its name.
func rename(vertices, names []int32) []int32 {
	for i, v := range vertices {
		vertices[i] = names[v]
	}
	return vertices
}
