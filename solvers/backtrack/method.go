package backtrack

import (
	"cmp"
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// Method is the paper's step with a search on β. With every switch off it is adaptive
// NR-LALM, and with Linearized and Lyapunov on it is L-AL. The other mixtures show what
// each ingredient does.
type Method struct {
	// Rho is the penalty ρ, and Beta the first β. Both are required.
	Rho, Beta float64
	// Linearized updates the multiplier by ρ(c + Jp), in place of the classical ρc(x⁺).
	Linearized bool
	// Lyapunov takes L-AL's rule for β: a trial must lower a Lyapunov function enough, and each
	// iteration begins at half the last β. Under NR-LALM's rule, a trial must achieve 5% of
	// the predicted fall in the augmented Lagrangian, and a first trial that achieves all of
	// it halves β.
	Lyapunov bool
	// SOC adds the second-order correction.
	SOC bool
}

// Solve implements [solvers.Method].
func (m Method) Solve(run *solvers.Run) error {
	rho, beta := m.Rho, m.Beta
	if err := cmp.Or(core.Positive("Rho", rho), core.Positive("Beta", beta)); err != nil {
		return err
	}
	x, lambda := run.Start()
	next, nextLambda := run.NewPoint(), make([]float64, len(lambda))
	step := solvers.NewStep(run.Oracle())
	var outcome verdict
	var memory, nextMemory float64 // (β/4)‖p‖² of the last step and of the trial
	try := func(beta float64) (bool, error) {
		if err := step.Take(next, x.Slope(lambda), rho, beta); err != nil {
			return false, err
		}
		// A trial point where the correction breaks down is rejected like any other.
		if corrected := !m.SOC || step.Correct(next) == nil; !corrected {
			return false, nil
		}
		c := m.update(nextLambda, lambda, step, next)
		before := x.Lagrangian(lambda, rho)
		if !m.Lyapunov {
			outcome = judge(before, next.Lagrangian(lambda, rho), step.Predicted)
			return outcome != rejected, nil
		}
		nextMemory = beta / 4 * step.NormSq
		return descends(before+memory, next.Lagrangian(nextLambda, rho)+nextMemory, rho*kernels.NormSq(c), memory+nextMemory), nil
	}
	for run.Continue(x, lambda) {
		accepted, rejections, err := Search(run, beta, try)
		if err != nil {
			return err
		}
		x, next, memory = next, x, nextMemory
		copy(lambda, nextLambda)
		if beta = accepted; m.Lyapunov || rejections == 0 && outcome == excellent {
			beta = Halve(beta)
		}
	}
	return nil
}

// update sets λ⁺ = λ + ρc, and returns the c that it took. The two kernels may round
// differently, and each is the one that its published method has.
func (m Method) update(nextLambda, lambda []float64, step *solvers.Step, next *solvers.Point) (c []float64) {
	if m.Linearized {
		kernels.Mix(nextLambda, 1, lambda, m.Rho, step.Model)
		return step.Model
	}
	copy(nextLambda, lambda)
	kernels.AddScaled(nextLambda, m.Rho, next.C())
	return next.C()
}

// descends is L-AL's test. dualRise is ‖λ⁺ − λ‖²/ρ, for whichever update gave λ⁺.
func descends(before, after, dualRise, memories float64) bool {
	noise := Noise(max(math.Abs(before), math.Abs(after)))
	return Finite(after) && after-before <= 1.5*dualRise-memories+noise
}

type verdict int

const (
	rejected verdict = iota
	acceptable
	excellent
)

// judge is NR-LALM's test. It compares the fall in the augmented Lagrangian with the predicted one.
func judge(before, after, predicted float64) verdict {
	const sufficient = 0.05
	actual, noise := before-after, Noise(before)
	switch {
	case !Finite(after):
		return rejected
	case predicted <= noise: // the ratio would be rounding error
		if actual >= -noise {
			return excellent
		}
	case actual >= predicted:
		return excellent
	case actual >= sufficient*predicted:
		return acceptable
	}
	return rejected
}
