package kernels

// Dense is a matrix stored row by row, with the products of [Sparse].
type Dense struct {
	Cols int
	Data []float64
}

// Row returns row i, without copying it.
func (d *Dense) Row(i int) []float64 { return d.Data[i*d.Cols:][:d.Cols] }

// Mul sets dst[i] to the product of row first+i with x.
func (d *Dense) Mul(dst []float64, first int, x []float64) {
	for i := range dst {
		dst[i] = Dot(d.Row(first+i), x)
	}
}

// AddTransMul adds weight[i] times row first+i to dst, for each i.
func (d *Dense) AddTransMul(dst []float64, first int, weight []float64) {
	for i, w := range weight {
		AddScaled(dst[:d.Cols], w, d.Row(first+i))
	}
}
