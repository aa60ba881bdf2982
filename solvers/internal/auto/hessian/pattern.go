package hessian

// Pattern is the structure of a symmetric H, by one triangle. H may be given as the Schur
// complement of Extra more rows and columns, which follow the variables and have Negative
// eigenvalues below 0. The last entries are always the Constant ones.
type Pattern struct {
	Rows, Cols      []int32
	Extra, Negative int
	Constant        []float64
}

// AddProduct adds a·Ax to dst, for the symmetric A with the given triangle.
func AddProduct(dst []float64, a float64, rows, cols []int32, values, x []float64) {
	rows, cols = rows[:len(values)], cols[:len(values)]
	for k := 0; k < len(values); { // a run of entries in one row is summed first, which is faster
		i, sum := rows[k], 0.0
		for xi := a * x[i]; k < len(values) && rows[k] == i; k++ {
			j := cols[k]
			sum += values[k] * x[j]
			if j != i {
				dst[j] += values[k] * xi
			}
		}
		dst[i] += a * sum
	}
}
