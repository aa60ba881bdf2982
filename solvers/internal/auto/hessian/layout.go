package hessian

import "slices"

// layout is the pattern of a Hessian, and how to read it from differences.
type layout struct {
	// Rows and Cols hold each entry once, in either triangle. Entry k is the change in
	// element Rows[k] of the gradient, when the group of Cols[k] moves.
	Rows, Cols []int32
	// Groups are the variables that move together.
	Groups []columnGroup
}

// columnGroup is some variables, and the entries First to End−1 that moving them shows.
type columnGroup struct {
	Variables  []int32
	First, End int
}

// newLayout groups the columns greedily, so that no two of a group share a row
// (Curtis, Powell and Reid, 1974). A dense column moves alone, and gives its row
// by symmetry. It returns nil if that takes over hessianGradients groups.
func newLayout(neighbours [][]int32) *layout {
	dense := func(j int32) bool { return len(neighbours[j]) > min(hessianGradients/2, len(neighbours)/2) }
	var groups []columnGroup
	groupOf := slices.Repeat([]int{-1}, len(neighbours))
	barredFor := slices.Repeat([]int32{-1}, hessianGradients) // the last column that each group was barred to
	for j := range int32(len(neighbours)) {
		if len(neighbours[j]) == 0 {
			continue
		}
		group := len(groups)
		if !dense(j) {
			for _, i := range neighbours[j] {
				for k := 0; !dense(i) && k < len(neighbours[i]); k++ {
					if taken := groupOf[neighbours[i][k]]; taken >= 0 {
						barredFor[taken] = j
					}
				}
			}
			for group = 0; group < len(groups) && (barredFor[group] == j || dense(groups[group].Variables[0])); {
				group++
			}
		}
		if group == hessianGradients {
			return nil
		} else if group == len(groups) {
			groups = append(groups, columnGroup{})
		}
		groupOf[j], groups[group].Variables = group, append(groups[group].Variables, j)
	}

	l := &layout{Groups: groups}
	for g := range groups {
		groups[g].First = len(l.Rows)
		for _, j := range groups[g].Variables {
			for _, i := range neighbours[j] {
				if dense(i) == dense(j) && i >= j || dense(j) && !dense(i) {
					l.Rows, l.Cols = append(l.Rows, i), append(l.Cols, j)
				}
			}
		}
		groups[g].End = len(l.Rows)
	}
	return l
}

// confirmed returns the layout without the entries that turn out to be 0.
func (l *layout) confirmed(probe gradientProbe) (*layout, error) {
	var neighbours [][]int32
	for _, group := range l.Groups {
		change, err := probe(group.Variables)
		if err != nil {
			return nil, err
		}
		if neighbours == nil {
			neighbours = make([][]int32, len(change))
		}
		for k := group.First; k < group.End; k++ {
			if i, j := l.Rows[k], l.Cols[k]; change[i] != 0 {
				if neighbours[i] = append(neighbours[i], j); i != j {
					neighbours[j] = append(neighbours[j], i)
				}
			}
		}
	}
	return newLayout(neighbours), nil
}
