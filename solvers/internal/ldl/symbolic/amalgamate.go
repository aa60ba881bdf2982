package symbolic

// Merging decides which columns share a front.
type Merging struct {
	Costs
	// Follower is nil, or has for each vertex a neighbour that comes straight after it
	// and must be in its front, or else None.
	Follower []int32
}

// Costs is a model of time, in rough nanoseconds for a factorisation and its solves.
type Costs struct {
	Front    float64 // of a front, however small
	Pass     float64 // of an entry of the square that a child passes up
	Entry    float64 // of an entry of the factor
	Multiply float64 // of a multiply-add in a dense update
}

// amalgamate groups the columns into fronts. It returns, for the last column of
// each front, the number of columns in it, and 0 for the others.
func (m *Merging) amalgamate(c *columns) []int32 {
	pivots := make([]int32, len(c.parent))
	for p := range int32(len(pivots)) {
		pivots[p] = 1
		// The tallest child has most to gain, and least after another has joined.
		tallest := p - 1
		for j := p - 1; j >= c.first[p]; j = c.first[j] - 1 {
			if c.below[j] > c.below[tallest] {
				tallest = j
			}
		}
		if tallest < c.first[p] {
			continue
		}
		m.mergeIfCheaper(c, pivots, tallest, p)
		for j := p - 1; j >= c.first[p]; j = c.first[j] - 1 {
			if j != tallest {
				m.mergeIfCheaper(c, pivots, j, p)
			}
		}
	}
	return pivots
}

// mergeIfCheaper joins the front that ends at child to that of its parent, if
// the zeros that this stores cost less than a front of its own.
func (m *Merging) mergeIfCheaper(c *columns, pivots []int32, child, parent int32) {
	size, passed := float64(pivots[parent]+c.below[parent]), float64(c.below[child])
	zeros := float64(pivots[child]) * (size - passed)
	if zeros*(m.Entry+m.Multiply*size) <= m.Front+m.Pass*passed*passed ||
		m.Follower != nil && m.Follower[c.vertex[child]] == c.vertex[parent] {
		pivots[parent] += pivots[child]
		pivots[child] = 0
	}
}
