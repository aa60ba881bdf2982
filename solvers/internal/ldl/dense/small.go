package dense

// smallFront is the order up to which plain loops beat the blocked kernels.
const smallFront = 20

// eliminateSmall takes the columns in order, updating the front after each. It
// reports false if one fails, and a search among the rest might do better.
func (fr *Front) eliminateSmall() bool {
	for fr.Done < fr.Candidates {
		if fr.takeNext() {
			continue
		}
		if fr.Done+1 == fr.Candidates {
			return fr.Candidates < fr.Size
		}
		if !fr.takeNextPair() {
			return false
		}
	}
	return true
}

// takeNext eliminates the next column, if it is a 1 × 1 pivot.
func (fr *Front) takeNext() bool {
	j := fr.Done
	column := fr.column(j)
	d, below := column[0], column[1:]
	if !Acceptable(d, MaxAbsShort(below), fr.Magnitude[fr.Rows[j]], fr.Threshold) {
		return false
	}
	r := 1 / d
	Eliminate(below, fr.A[(j+1)*(fr.Stride+1):], fr.Stride, r, fr.Rows[j+1:], fr.Magnitude)
	fr.recordSingle(r)
	return true
}

// takeNextPair eliminates the next column and the candidate that has its largest
// entry, if they are a 2 × 2 pivot.
func (fr *Front) takeNextPair() bool {
	j := fr.Done
	first, second := fr.column(j), fr.column(j+1)
	partner := strongest(first[1 : fr.Candidates-j])
	if partner < 0 {
		return false
	}
	if partner > 0 {
		fr.swap(j+1, j+1+partner)
	}
	pivot := pivotBlock{first[0], first[1], second[0]}
	w := first[2:]
	v, rows := second[1:][:len(w)], fr.Rows[j+2:][:len(w)]
	inv, ok := pivot.invert(
		[2]float64{MaxAbsShort(w), MaxAbsShort(v)},
		[2]float64{fr.Magnitude[fr.Rows[j]], fr.Magnitude[fr.Rows[j+1]]}, fr.Threshold)
	if !ok {
		return false
	}
	pair := pivot.pair(inv)
	pair.Eliminate(w, v, fr.A[(j+2)*(fr.Stride+1):], fr.Stride)
	for i, row := range rows {
		fr.Magnitude[row] += pair.P*w[i]*w[i] + pair.Q*v[i]*v[i]
	}
	fr.recordPair(pivot, inv)
	return true
}
