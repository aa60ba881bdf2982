package hessian

import (
	"math"
	"math/bits"
	"slices"

	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// The limits on the cost of a Hessian by differences.
const (
	hessianGradients = 256     // the most that one Hessian by differences may cost
	PatternVariables = 1 << 18 // the search for its pattern grows as n^1.5
)

// gradientProbe moves the given variables a little from one generic point, and returns the
// change in the gradient. An element that does not depend on them must be exactly 0.
type gradientProbe func(moved []int32) (change []float64, err error)

// detectLayout returns the layout of the Hessian, or nil if it is too dense or too large.
//
// It is group testing. Each round deals the variables into random groups, and moves
// one group at a time. An entry can only be where its row responded to its column's
// group in every round. That takes about 6√n probes.
func detectLayout(n int, probe gradientProbe) (*layout, error) {
	if n > PatternVariables {
		return nil, nil
	}
	count, groups := 3, min(max(2*int(math.Sqrt(float64(n))), 64), 1024)
	if n <= hessianGradients {
		count, groups = 1, n
	}
	rounds, rng := make([]groupTest, count), core.Random(0)
	for k := range rounds {
		if sparse, err := rounds[k].play(rng.Perm(n), groups, probe); !sparse {
			return nil, err
		}
	}
	neighbours := candidates(n, rounds)
	if neighbours == nil {
		return nil, nil
	}
	layout := newLayout(neighbours)
	if layout == nil || count == 1 {
		return layout, nil
	}
	return layout.confirmed(probe)
}

type groupTest struct {
	groupOf   []int32
	members   [][]int32
	responded []uint64 // a set of groups for each row
	words     int      // in each set
}

// play moves each group. It gives up early on a Hessian that is plainly dense.
func (r *groupTest) play(order []int, groups int, probe gradientProbe) (sparse bool, err error) {
	const glance = 24
	r.groupOf, r.members, r.words = make([]int32, len(order)), make([][]int32, groups), (groups+63)/64
	r.responded = make([]uint64, len(order)*r.words)
	for k, j := range order {
		r.groupOf[j], r.members[k%groups] = int32(k%groups), append(r.members[k%groups], int32(j))
	}
	for group, members := range r.members {
		change, err := probe(members)
		if err != nil {
			return false, err
		}
		for i, v := range change {
			if v != 0 {
				r.responded[i*r.words+group/64] |= 1 << (group % 64)
			}
		}
		if group+1 == glance && len(order) > hessianGradients && r.rowsWith(glance) > hessianGradients/2 {
			return false, nil
		}
	}
	return true, nil
}

func (r *groupTest) has(row, group int32) bool {
	return r.responded[int(row)*r.words+int(group/64)]>>(group%64)&1 != 0
}

// rowsWith counts the rows that responded to so many of the first 64 groups.
func (r *groupTest) rowsWith(responses int) (rows int) {
	for set := range slices.Chunk(r.responded, r.words) {
		if bits.OnesCount64(set[0]) == responses {
			rows++
		}
	}
	return rows
}

// candidates lists, for each variable, those that may share an entry with it. It
// returns nil if there are far too many.
func candidates(n int, rounds []groupTest) [][]int32 {
	neighbours, total := make([][]int32, n), 0
	for i := range int32(n) {
		for group, members := range rounds[0].members {
			if !rounds[0].has(i, int32(group)) {
				continue
			}
			for _, j := range members {
				possible := true
				for k := 0; possible && k < len(rounds); k++ {
					r := &rounds[k]
					possible = r.has(i, r.groupOf[j]) && r.has(j, r.groupOf[i])
				}
				if possible {
					neighbours[i] = append(neighbours[i], j)
				}
			}
		}
		if total += len(neighbours[i]); total > hessianGradients*n {
			return nil
		}
	}
	return neighbours
}
