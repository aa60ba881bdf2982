package kernels

// A panel is a dense matrix with one row for each column of a Sparse, stored row
// by row. Its width is a multiple of 4, so that a row fills vector registers.

// stripWidth is the most columns of a panel that the assembly holds in registers.
const stripWidth = 12

// PanelWidth returns the width of the narrowest panel with the given columns.
func PanelWidth(columns int) int { return (columns + 3) &^ 3 }

// panelJob is the operands of a product between some rows of a Sparse and a panel.
// perRow has a stretch of the panel's width for each of those rows.
type panelJob struct {
	rows          []int
	start         []int
	index         []int32
	value         []float64
	panel, perRow []float64
	width         int
}

func (s *Sparse) panelJob(rows []int, panel, perRow []float64, width int) panelJob {
	valid := width%4 == 0 && len(panel) >= s.cols*width && len(perRow) >= len(rows)*width && len(s.value) == len(s.index)
	for _, row := range rows {
		valid = valid && 0 <= row && row < len(s.start)-1
	}
	if !valid {
		panic("kernels: row or panel out of range")
	}
	return panelJob{rows, s.start, s.index, s.value, panel, perRow, width}
}

// PanelMul multiplies the given rows by a panel of the given width, and stores the
// products one after another in dst. The matrix must have values.
func (s *Sparse) PanelMul(dst []float64, rows []int, panel []float64, width int) {
	job := s.panelJob(rows, panel, dst, width)
	if !useAVX2 {
		panelMulGo(&job)
		return
	}
	for first := 0; first < width; first += stripWidth {
		panelMulAVX2(&job, first, min(stripWidth, width-first))
	}
}

func panelMulGo(job *panelJob) {
	for r, row := range job.rows {
		dst := job.perRow[r*job.width:][:job.width]
		clear(dst)
		for k := job.start[row]; k < job.start[row+1]; k++ {
			for i, w := range job.panel[int(job.index[k])*job.width:][:len(dst)] {
				dst[i] += job.value[k] * w
			}
		}
	}
}

// PanelAddOuter is the transposed product: to the panel it adds, for each r, scale[r]
// times the outer product of row rows[r] and the r-th stretch of weights.
func (s *Sparse) PanelAddOuter(panel []float64, width int, rows []int, scale, weights []float64) {
	job, scale := s.panelJob(rows, panel, weights, width), scale[:len(rows):len(scale)]
	if !useAVX2 {
		panelOuterGo(&job, scale)
		return
	}
	for first := 0; first < width; first += stripWidth {
		panelOuterAVX2(&job, first, min(stripWidth, width-first), scale)
	}
}

func panelOuterGo(job *panelJob, scale []float64) {
	for r, row := range job.rows {
		weights := job.perRow[r*job.width:][:job.width]
		for k := job.start[row]; k < job.start[row+1]; k++ {
			out, v := job.panel[int(job.index[k])*job.width:][:len(weights)], scale[r]*job.value[k]
			for i, w := range weights {
				out[i] += v * w
			}
		}
	}
}
