package symbolic

import "github.com/nrlalm/nrlalm/solvers/internal/ldl/sched"

// columns is the elimination tree of the factor's columns, numbered in postorder.
type columns struct {
	vertex []int32 // of each column
	column []int32 // of each vertex
	parent []int32 // None for a root
	first  []int32 // the first column of the subtree
	below  []int32 // nonzeros under the diagonal
}

// newColumns analyses the elimination of g's vertices in the given sequence.
func newColumns(g *Graph, sequence []int32, meter *sched.Meter) (*columns, error) {
	n := len(sequence)
	c := &columns{
		vertex: make([]int32, n), column: make([]int32, n),
		parent: make([]int32, n), first: make([]int32, n), below: make([]int32, n),
	}
	scratch := make([]int32, 3*n)
	x, y, z := scratch[:n], scratch[n:2*n], scratch[2*n:]
	for k, v := range sequence {
		c.column[v] = int32(k)
	}
	if err := eliminationTree(g, sequence, c.column, x, y, meter); err != nil {
		return nil, err
	}
	c.postorder(sequence, x, y, z)
	return c, c.count(g, x, y, z, meter)
}

// eliminationTree fills parent by Liu's algorithm with path compression.
func eliminationTree(g *Graph, sequence, position, parent, ancestor []int32, meter *sched.Meter) error {
	for step, v := range sequence {
		if err := meter.Spend(4 * len(g.Neighbours(v))); err != nil {
			return err
		}
		k := int32(step)
		parent[k], ancestor[k] = None, k
		for _, u := range g.Neighbours(v) {
			for j := position[u]; j < k; {
				next := ancestor[j]
				ancestor[j] = k
				if next == j {
					parent[j] = k
					break
				}
				j = next
			}
		}
	}
	return nil
}

// postorder renumbers the tree so that each subtree is a range that ends at its root.
func (c *columns) postorder(sequence, parent, size, label []int32) {
	clear(size)
	for k, p := range parent {
		size[k]++
		if p != None {
			size[p] += size[k]
		}
	}
	// Each subtree is placed just before its later siblings, so first[p] falls
	// from p to its final value.
	end := int32(len(parent))
	for k := len(parent) - 1; k >= 0; k-- {
		free, p := &end, int32(None)
		if parent[k] != None {
			p = label[parent[k]]
			free = &c.first[p]
		}
		j := *free - 1
		*free -= size[k]
		label[k], c.parent[j], c.first[j] = j, p, j
		c.vertex[j], c.column[sequence[k]] = sequence[k], j
	}
}

// count fills below in almost linear time (Gilbert, Ng and Peyton 1994). Row i
// of the factor is a subtree: adding 1 at its leaves, and taking 1 where two
// paths meet and at i, makes the sum over any column's subtree its count.
func (c *columns) count(g *Graph, lastLeaf, lastFirst, set []int32, meter *sched.Meter) error {
	for j := range set {
		lastLeaf[j], lastFirst[j], set[j] = None, None, int32(j)
	}
	for j, v := range c.vertex {
		if err := meter.Spend(4 * len(g.Neighbours(v))); err != nil {
			return err
		}
		first := c.first[j]
		for _, u := range g.Neighbours(v) {
			i := c.column[u]
			if int(i) < j || first <= lastFirst[i] {
				continue
			}
			c.below[j]++
			meeting := i
			if lastLeaf[i] != None {
				for meeting = lastLeaf[i]; set[meeting] != meeting; meeting = set[meeting] {
					set[meeting] = set[set[meeting]]
				}
			}
			c.below[meeting]--
			lastLeaf[i], lastFirst[i] = int32(j), first
		}
		if p := c.parent[j]; p != None {
			set[j] = p
		}
	}
	for j, p := range c.parent {
		if p != None {
			c.below[p] += c.below[j]
		}
	}
	return nil
}
