package ad

import (
	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/tape"
	"github.com/nrlalm/nrlalm/internal/kernels"
)

// fused evaluates a graph by its fusion.
type fused struct {
	*fusion
	x, frames []float64
	// factors holds that of each function in the Lagrangian.
	factors []float64
	results [tape.NumStages][]float64
	// known counts the stages that are current, of the first two.
	known tape.Stage
}

// newFused returns nil for a nil plan. It may abort.
func (e *Evaluator) newFused(plan *fusion) *fused {
	if plan == nil {
		return nil
	}
	f := &fused{fusion: plan, x: abort.Make[float64](e.n), frames: abort.Make[float64](plan.frameSize), factors: abort.Make[float64](e.m + 1)}
	for stage, start := range plan.start {
		f.results[stage] = abort.Make[float64](len(start))
	}
	for _, t := range f.troops {
		t.Prepare(f.frames[t.frame:], t.width)
	}
	f.setParams(e.params)
	return f
}

func (f *fused) setParams(params []float64) {
	if f == nil {
		return
	}
	f.known = 0
	for i := range f.troops {
		t := &f.troops[i]
		frame := f.frames[t.frame+t.Inputs*t.width:]
		for k, n := range t.params {
			if frame[k] = n.value; n.param > 0 {
				frame[k] = params[n.param-1]
			}
		}
	}
}

// at returns the results of a stage at x, which are valid until the next call.
func (f *fused) at(stage tape.Stage, x []float64) []float64 {
	if !kernels.Identical(f.x, x) {
		f.known = 0
		copy(f.x, x[:len(f.x)])
	}
	for ; f.known <= min(stage, tape.Jacobian); f.known++ {
		f.run(f.known)
	}
	if stage > tape.Jacobian {
		f.run(stage)
	}
	return f.results[stage]
}

func (f *fused) run(stage tape.Stage) {
	results := f.results[stage]
	copy(results, f.start[stage])
	if stage == tape.Values {
		for _, l := range f.linear {
			results[l.function] += l.coef * f.x[l.unknown]
		}
	}
	for i := range f.troops {
		t := &f.troops[i]
		frame := f.frames[t.frame:]
		switch stage {
		case tape.Values:
			gather(frame, f.x, t.unknowns)
		case tape.Hessian:
			gather(frame[(t.Inputs+t.Params)*t.width:], f.factors, t.functions)
		default:
		}
		t.Run(stage, frame, t.width)
		for k, result := range t.Results[stage] {
			scatter(results, t.positions[stage][k*t.units:][:t.units], result.Register.Column(frame, t.width))
		}
	}
}

// slopes returns the Jacobian's entries and then the gradient, or nil if there is no fusion or some
// are not finite. The blocks then know better where a zero beats an infinity.
func (f *fused) slopes(x []float64) []float64 {
	if f == nil {
		return nil
	}
	return finiteOrNil(f.at(tape.Jacobian, x))
}

// hessian is like slopes.
func (f *fused) hessian(x []float64, sigma float64, lambda []float64) []float64 {
	if f == nil {
		return nil
	}
	f.factors[copy(f.factors[:len(f.factors)-1], lambda)] = sigma
	return finiteOrNil(f.at(tape.Hessian, x))
}

func finiteOrNil(v []float64) []float64 {
	if sum := kernels.NormSq(v); sum-sum != 0 {
		return nil
	}
	return v
}
