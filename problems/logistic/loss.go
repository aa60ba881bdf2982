package logistic

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
)

const (
	// blockBytes is how much data one pass handles at a time: it should still be in the
	// second-level cache when the gradient reads it again.
	blockBytes = 128 << 10
	// cachedBytes is the most data that we expect to stay in the last-level cache.
	cachedBytes = 24 << 20
)

// rowMatrix is a matrix that can be multiplied a block of rows at a time.
type rowMatrix interface {
	Mul(dst []float64, first int, x []float64)
	AddTransMul(dst []float64, first int, weight []float64)
}

// loss evaluates f and ∇f, and remembers the last point so that the two share the
// margins.
//
// Where memory is the limit, f forms the gradient while each block is in cache, and
// the data is read once. Where the limit is the work on each entry, the gradient
// waits until it is wanted, and a rejected trial skips it.
type loss struct {
	signedRows
	touched   int
	onePass   rowMatrix // nil if the gradient waits
	blockRows int

	at      []float64 // the touched part of the last point; nil before the first
	f       float64
	weights []float64 // ∇f is the rows times these
	grad    []float64 // formed by onePass
	work    [512]float64
}

func newLoss(in *Instance) *loss {
	l := &loss{signedRows: in.data, touched: len(in.columns), weights: make([]float64, len(in.data.scale))}
	l.blockRows = len(l.work)
	switch {
	case l.dense != nil:
		l.onePass = l.dense
	case !l.transposed && l.bytes > cachedBytes:
		l.onePass = l.sparse
	default:
		return l
	}
	l.grad = make([]float64, l.touched)
	l.blockRows = min(l.blockRows, max(4, blockBytes*len(l.weights)/max(1, l.bytes)&^3))
	return l
}

func (l *loss) value(x []float64) float64 {
	x = x[:l.touched]
	if l.at == nil {
		l.at = kernels.Make[float64](l.touched)
	} else if kernels.Identical(x, l.at) {
		return l.f
	}
	copy(l.at, x)

	if l.onePass != nil {
		clear(l.grad)
	} else {
		l.sparseMul(l.weights, x, false)
	}
	sum := 0.0
	for first := 0; first < len(l.weights); first += l.blockRows {
		block := l.weights[first:min(first+l.blockRows, len(l.weights))]
		if l.onePass != nil {
			l.onePass.Mul(block, first, x)
		}
		sum += l.weigh(block, l.scale[first:])
		if l.onePass != nil {
			l.onePass.AddTransMul(l.grad, first, block)
		}
	}
	l.f = sum / float64(len(l.weights))
	return l.f
}

// weigh turns a block's products into gradient weights and returns its loss. For a
// margin m and e = exp(−|m|), which cannot overflow, the loss is
// max(−m, 0) + log(1 + e), and its derivative is −e/(1 + e), or −1/(1 + e) if m < 0.
func (l *loss) weigh(block, scale []float64) float64 {
	e, scale := l.work[:len(block)], scale[:len(block)]
	hinge := 0.0
	for i := range block {
		block[i] *= scale[i]
		e[i] = -math.Abs(block[i])
		hinge -= e[i] + block[i]
	}
	kernels.Exp(e)
	mean := -1 / float64(len(l.weights))
	for i, margin := range block {
		// The sign of a margin is hard to predict, so it indexes and does not branch.
		numerator := [2]float64{e[i], 1}[math.Float64bits(margin)>>63]
		e[i]++
		block[i] = mean * scale[i] * numerator / e[i]
	}
	return hinge/2 + kernels.SumLogs(e)
}

func (l *loss) gradient(grad, x []float64) {
	l.value(x)
	if l.onePass != nil {
		copy(grad, l.grad)
	} else {
		l.sparseMul(grad[:l.touched], l.weights, true)
	}
	clear(grad[l.touched:])
}
