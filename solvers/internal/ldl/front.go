package ldl

// front is the dense matrix that is being factored.
type front struct {
	a          []float64 // by columns, size apart; what lies above the diagonal is ignored
	rows       []int32   // the row of the matrix for each of its rows
	inverse    []inverse
	size       int
	candidates int // the first columns, which are complete and so may be pivots
	done       int // the first columns, which are eliminated
	threshold  float64
}

// column returns column j from the diagonal down.
func (fr *front) column(j int) []float64 { return fr.a[j*fr.size+j : (j+1)*fr.size] }

// swap exchanges the rows and columns i ≤ j.
func (fr *front) swap(i, j int) {
	a, m := fr.a, fr.size
	fr.rows[i], fr.rows[j] = fr.rows[j], fr.rows[i]
	for k := range i {
		a[k*m+i], a[k*m+j] = a[k*m+j], a[k*m+i]
	}
	a[i*m+i], a[j*m+j] = a[j*m+j], a[i*m+i]
	for k := i + 1; k < j; k++ {
		a[i*m+k], a[k*m+j] = a[k*m+j], a[i*m+k]
	}
	x, y := a[i*m+j+1:(i+1)*m], a[j*m+j+1:(j+1)*m]
	for k := range x {
		x[k], y[k] = y[k], x[k]
	}
}

// dropColumn eliminates the next column as a null one.
func (fr *front) dropColumn(inertia *Inertia) {
	clear(fr.column(fr.done))
	fr.inverse[fr.done] = inverse{}
	inertia.Zero++
	fr.done++
}

// recordPair finishes a 2 × 2 pivot whose columns of L are in place.
func (fr *front) recordPair(pivot, inv block, inertia *Inertia) {
	j := fr.done
	fr.column(j)[1] = 0
	fr.inverse[j], fr.inverse[j+1] = inverse{inv.a, inv.b}, inverse{diagonal: inv.c}
	inertia.Negative += pivot.negatives()
	fr.done += 2
}
