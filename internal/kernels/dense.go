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
	x = x[:d.Cols:len(x)]
	n, blocked := d.blocks(len(dst))
	for i := 0; i < blocked; i += 4 {
		dotFourAVX2((*[4]float64)(dst[i:]), d.fourRows(first+i), d.Cols, x[:n])
	}
	for i := range dst {
		if row := d.Row(first + i); i < blocked {
			dst[i] += dotGo(row[n:], x[n:])
		} else {
			dst[i] = Dot(row, x)
		}
	}
}

// AddTransMul adds weight[i] times row first+i to dst, for each i.
func (d *Dense) AddTransMul(dst []float64, first int, weight []float64) {
	dst = dst[:d.Cols:len(dst)]
	n, blocked := d.blocks(len(weight))
	for i := 0; i < blocked; i += 4 {
		addFourAVX2(dst[:n], d.fourRows(first+i), d.Cols, (*[4]float64)(weight[i:]))
	}
	for i, w := range weight {
		if row := d.Row(first + i); i < blocked {
			mixGo(dst[n:], 1, dst[n:], w, row[n:])
		} else {
			AddScaled(dst, w, row)
		}
	}
}

// blocks returns how many columns, of how many of the rows, the assembly takes.
func (d *Dense) blocks(rows int) (n, blocked int) {
	if n = vectorPart(d.Cols, 8); n == 0 {
		return 0, 0
	}
	return n, vectorPart(rows, 4)
}

func (d *Dense) fourRows(first int) []float64 {
	return d.Data[first*d.Cols : (first+4)*d.Cols : len(d.Data)]
}
