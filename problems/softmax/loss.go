package softmax

import (
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
)

// blockRows is how many rows are scored at a time. They are still in cache when
// the gradient reads them again.
const blockRows = 64

// loss evaluates the objective. For a batch it copies x into a panel, which has
// the classes of each feature side by side, so that they fill vector registers.
type loss struct {
	*Instance
	width                int // of a panel: Classes, padded
	weights, grads       []float64
	scores, sums, scales []float64 // of one block
	allRows              []int

	at, grad []float64 // the last point of a full evaluation, and ∇f there
	f        float64
}

func newLoss(in *Instance) *loss {
	width := kernels.PanelWidth(in.Classes)
	return &loss{
		Instance: in, width: width,
		weights: make([]float64, in.Features*width), grads: make([]float64, in.Features*width),
		scores: make([]float64, blockRows*width), sums: make([]float64, blockRows), scales: make([]float64, blockRows),
	}
}

// value gets f and ∇f from one pass over the data, and keeps both.
func (l *loss) value(x []float64) float64 {
	if kernels.Identical(x, l.at) {
		return l.f
	}
	if l.at == nil {
		l.at, l.grad, l.allRows = make([]float64, len(x)), make([]float64, len(x)), make([]int, len(l.class))
		for i := range l.allRows {
			l.allRows[i] = i
		}
	}
	copy(l.at, x)
	clear(l.grad)
	mean := 1 / float64(len(l.allRows))
	l.f = mean * l.addBatch(l.grad, x, l.allRows, mean)
	return l.f
}

func (l *loss) gradient(grad, x []float64) {
	l.value(x)
	copy(grad, l.grad)
}

func (l *loss) addSampleGrad(grad, x []float64, batch []int, weight float64) {
	if len(batch) != 1 {
		l.addBatch(grad, x, batch, weight)
		return
	}
	// One row touches too little of x to repay the copying to a panel.
	row := batch[0]
	for i := range l.Classes {
		l.rows.Mul(l.scores[i:i+1], row, l.block(x, i))
	}
	l.weigh(batch, weight, true)
	for i := range l.Classes {
		l.scores[i] *= l.scales[0]
		l.rows.AddTransMul(l.block(grad, i), row, l.scores[i:i+1])
	}
}

// addBatch adds weight times the batch's gradients to grad, and returns the sum of
// its losses.
func (l *loss) addBatch(grad, x []float64, batch []int, weight float64) (sum float64) {
	for i := range l.Classes {
		for j, w := range l.block(x, i) {
			l.weights[j*l.width+i] = w
		}
	}
	clear(l.grads)
	// No score exceeds ‖a‖‖x‖. Near the spheres that is far too small to trouble exp.
	const safeScore = 200
	shift := !(l.MaxRowNorm*math.Sqrt(kernels.NormSq(x)) < safeScore)
	for len(batch) > 0 {
		rows := batch[:min(blockRows, len(batch))]
		batch = batch[len(rows):]
		l.rows.PanelMul(l.scores, rows, l.weights, l.width)
		sum += l.weigh(rows, weight, shift) + kernels.SumLogs(l.sums[:len(rows)])
		l.rows.PanelAddOuter(l.grads, l.width, rows, l.scales, l.scores)
	}
	for i := range l.Classes {
		block := l.block(grad, i)
		for j := range block {
			block[j] += l.grads[j*l.width+i]
		}
	}
	return sum
}

// weigh changes the scores of the given rows so that, times l.scales, they are
// weight·(probability − indicator). The rows' loss is the value returned plus the
// logarithms of l.sums. With shift, each row's top score is first moved to zero.
func (l *loss) weigh(rows []int, weight float64, shift bool) (shortfall float64) {
	all, width, classes := l.scores[:len(rows)*l.width], l.width, l.Classes
	for r, row := range rows {
		scores := all[r*width:][:classes]
		if shift {
			top := slices.Max(scores)
			for i := range scores {
				scores[i] -= top
			}
			clear(all[r*width+classes : (r+1)*width])
		}
		shortfall -= scores[l.class[row]]
	}
	kernels.Exp(all)
	for r, row := range rows {
		scores, sum := all[r*width:][:classes], 0.0
		for _, score := range scores {
			sum += score
		}
		scores[l.class[row]] -= sum
		l.sums[r], l.scales[r] = sum, weight/sum
	}
	return shortfall
}
