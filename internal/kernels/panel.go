package kernels

// A panel is a dense matrix with one row for each column of a Sparse, stored row
// by row. Its width is a multiple of 4, so that a row fills vector registers.

// stripWidth is the most columns of a panel that the assembly holds in registers.
const stripWidth = 12

// PanelWidth returns the width of the narrowest panel with the given columns.
func PanelWidth(columns int) int { return (columns + 3) &^ 3 }

// PanelMul multiplies the given rows by a panel of the given width, and stores the
// products one after another in dst. The matrix must have values.
func (s *Sparse) PanelMul(dst []float64, rows []int, panel []float64, width int) {
	s.checkPanel(panel, width, dst, len(rows))
	for r, row := range rows {
		lo, hi, out := s.start[row], s.start[row+1], dst[r*width:(r+1)*width]
		if !useAVX2 {
			panelMulGo(out, s.index[lo:hi], s.value[lo:hi], panel)
			continue
		}
		for strip := 0; strip < width; strip += stripWidth {
			panelMulAVX2(&out[strip], min(stripWidth, width-strip), s.index[lo:hi], s.value[lo:hi], &panel[strip], width)
		}
	}
}

func panelMulGo(dst []float64, index []int32, value, panel []float64) {
	clear(dst)
	for k, j := range index {
		for i, w := range panel[int(j)*len(dst):][:len(dst)] {
			dst[i] += value[k] * w
		}
	}
}

// PanelAddOuter is the transposed product: to the panel it adds, for each r, scale[r]
// times the outer product of row rows[r] and the r-th stretch of weights.
func (s *Sparse) PanelAddOuter(panel []float64, width int, rows []int, scale, weights []float64) {
	s.checkPanel(panel, width, weights, len(rows))
	for r, row := range rows {
		lo, hi, in := s.start[row], s.start[row+1], weights[r*width:(r+1)*width]
		if !useAVX2 {
			panelOuterGo(in, s.index[lo:hi], s.value[lo:hi], panel, scale[r])
			continue
		}
		for strip := 0; strip < width; strip += stripWidth {
			panelOuterAVX2(&in[strip], min(stripWidth, width-strip), s.index[lo:hi], s.value[lo:hi], &panel[strip], width, scale[r])
		}
	}
}

func panelOuterGo(weight []float64, index []int32, value, panel []float64, scale float64) {
	for k, j := range index {
		out, v := panel[int(j)*len(weight):][:len(weight)], scale*value[k]
		for i, w := range weight {
			out[i] += v * w
		}
	}
}

func (s *Sparse) checkPanel(panel []float64, width int, perRow []float64, rows int) {
	if width%4 != 0 || len(panel) < s.cols*width || len(perRow) < rows*width {
		panic("kernels: bad panel shape")
	}
}
