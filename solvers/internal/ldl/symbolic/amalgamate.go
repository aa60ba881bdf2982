package symbolic

// A model of time, in rough nanoseconds for a factorisation and its solves.
const (
	frontCost    = 12.0 // of a front, however small
	passCost     = 0.3  // of an entry of the square that a child passes up
	entryCost    = 4.0  // of an entry of the factor
	multiplyCost = 0.04 // of a multiply-add in a dense update
)

// amalgamate groups the columns into fronts. It returns, for the last column of
// each front, the number of columns in it, and 0 for the others.
func (c *columns) amalgamate(follower []int32) []int32 {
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
		c.mergeIfCheaper(pivots, follower, tallest, p)
		for j := p - 1; j >= c.first[p]; j = c.first[j] - 1 {
			if j != tallest {
				c.mergeIfCheaper(pivots, follower, j, p)
			}
		}
	}
	return pivots
}

// mergeIfCheaper joins the front that ends at child to that of its parent, if
// the zeros that this stores cost less than a front of its own, or they are a pair.
func (c *columns) mergeIfCheaper(pivots, follower []int32, child, parent int32) {
	size, passed := float64(pivots[parent]+c.below[parent]), float64(c.below[child])
	zeros := float64(pivots[child]) * (size - passed)
	if zeros*(entryCost+multiplyCost*size) <= frontCost+passCost*passed*passed ||
		follower != nil && follower[c.vertex[child]] == c.vertex[parent] {
		pivots[parent] += pivots[child]
		pivots[child] = 0
	}
}
