package kernels

// A panel is a dense matrix with one row for each column of a Sparse, stored row
// by row. Its width is a multiple of 4, so that a row fills vector registers.

// stripWidth is the most columns of a panel that the assembly holds in registers.
const stripWidth = 12

// PanelWidth returns the width of the narrowest panel with the given columns.
func PanelWidth(columns int) int { return (columns + 3) &^ 3 }

// PanelMul sets dst to the product of one row with a panel of width len(dst).
// The matrix must have values.
func (s *Sparse) PanelMul(dst []float64, row int, panel []float64) {
	index, value := s.panelRow(row, len(dst), panel)
	if !useAVX2 {
		panelMulGo(dst, index, value, panel)
		return
	}
	for lo := 0; lo < len(dst); lo += stripWidth {
		panelMulAVX2(dst[lo:min(lo+stripWidth, len(dst))], index, value, panel[lo:], len(dst))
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

// PanelAddOuter adds the outer product of one row and weight to a panel of width
// len(weight). The matrix must have values.
func (s *Sparse) PanelAddOuter(panel []float64, row int, weight []float64) {
	index, value := s.panelRow(row, len(weight), panel)
	if !useAVX2 {
		panelOuterGo(weight, index, value, panel)
		return
	}
	for lo := 0; lo < len(weight); lo += stripWidth {
		panelOuterAVX2(weight[lo:min(lo+stripWidth, len(weight))], index, value, panel[lo:], len(weight))
	}
}

func panelOuterGo(weight []float64, index []int32, value, panel []float64) {
	for k, j := range index {
		out := panel[int(j)*len(weight):][:len(weight)]
		for i, w := range weight {
			out[i] += value[k] * w
		}
	}
}

func (s *Sparse) panelRow(row, width int, panel []float64) ([]int32, []float64) {
	if width%4 != 0 || len(panel) < s.cols*width {
		panic("kernels: bad panel shape")
	}
	lo, hi := s.start[row], s.start[row+1]
	return s.index[lo:hi], s.value[lo:hi]
}
