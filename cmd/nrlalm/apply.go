package main

import (
	"cmp"
	"context"
	"errors"
	"math"
	"time"

	"github.com/nrlalm/nrlalm/cmd/driver"
	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/internal/cputime"
	"github.com/nrlalm/nrlalm/problems/ampl"
	"github.com/nrlalm/nrlalm/solvers"
)

// The causes with which a time limit ends a run.
var (
	errWallTime = errors.New("max_wall_time has passed")
	errCPUTime  = errors.New("max_cpu_time is used up")
)

// withLimits returns a context that ends at the time limits, and a function that ends it sooner.
func (o *options) withLimits(parent context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(parent)
	if o.wallTime > 0 {
		timer := time.AfterFunc(o.wallTime, func() { cancel(&solvers.Error{Status: solvers.TimeLimit, Cause: errWallTime}) })
		context.AfterFunc(ctx, func() { timer.Stop() })
	}
	if o.cpuTime > 0 {
		ctx, _ = cputime.WithLimit(ctx, o.cpuTime, &solvers.Error{Status: solvers.TimeLimit, Cause: errCPUTime})
	}
	return ctx, func() { cancel(nil) }
}

// restate makes the model the one that the options ask for.
func (o *options) restate(model *ampl.Model) {
	if !math.IsInf(o.lowerInfinity, -1) || !math.IsInf(o.upperInfinity, 1) {
		model.SetInfinity(o.lowerInfinity, o.upperInfinity)
	}
	if most := cmp.Or(o.require.Violation, 1e-4); o.relax > 0 && o.keepBounds { // IPOPT's cap
		model.Relax(0, o.relax, most)
	} else if o.relax > 0 {
		model.Relax(o.relax, o.relax, most)
	}
	if o.factorOnF(model) < 0 {
		model.Reverse()
	}
	if o.warm && o.multiplierPush > 0 {
		problem := model.Problem()
		model.LowerMult = pushed(model.LowerMult, problem.Lower, o.multiplierPush)
		model.UpperMult = pushed(model.UpperMult, problem.Upper, o.multiplierPush)
	}
}

// pushed raises the multipliers that the model gives for finite bounds to at least push.
func pushed(multipliers, bounds []float64, push float64) []float64 {
	for j := range multipliers {
		if !math.IsInf(bounds[j], 0) {
			multipliers[j] = max(multipliers[j], push)
		}
	}
	return multipliers
}

// factorOnF is obj_scaling_factor, times the objective's scaling_factor if that is in use.
func (o *options) factorOnF(model *ampl.Model) float64 {
	if o.scaling == userScaling && model.Scaling != nil {
		return o.objectiveFactor * cmp.Or(model.Scaling.F, 1)
	}
	return o.objectiveFactor
}

// forDriver returns the options of the solve itself.
func (o *options) forDriver(model *ampl.Model) driver.Options {
	d := driver.Options{
		Method: o.solver(model), NoHessian: o.hessian == limitedMemory, Warm: o.warm, Threads: o.threads,
		MaxIterations: cmp.Or(o.maxIterations, -1), MaxX: o.maxX, Require: o.require, Accept: o.accept,
	}
	// A tol that is at least as tight as auto's own test adds to that test, and does not replace it.
	if squared := o.tolerance * o.tolerance; o.method == methods.Auto && squared <= solvers.DefaultTolerance {
		d.Require.Residual = o.tolerance
	} else if o.tolerance > 0 {
		d.Tolerance = min(max(squared, math.SmallestNonzeroFloat64), math.MaxFloat64)
	}
	if d.Accept.Iterations == unset {
		if d.Accept.Iterations = 0; d.Accept != (driver.Acceptable{}) {
			d.Accept.Iterations = 15 // as in IPOPT
		}
	}
	return d
}

// solver returns the chosen method.
func (o *options) solver(model *ampl.Model) solvers.Method {
	if o.method != methods.Auto {
		return o.method.Exact().With(settings.Values{
			{Name: methods.RhoSetting.Name, Number: o.rho}, {Name: methods.BetaSetting.Name, Number: o.beta},
		}).Solver
	}
	auto := o.auto
	if o.warm {
		auto.BoundPush, auto.BoundFrac = o.warmPush, o.warmFrac
	}
	auto.Scaling = o.userScaling(model)
	return auto
}

// userScaling returns the sizes of the user's factors, or nil if there are none.
func (o *options) userScaling(model *ampl.Model) *solvers.Scaling {
	size := math.Abs(o.factorOnF(model))
	switch {
	case o.scaling == userScaling && model.Scaling != nil:
		if model.Scaling.F == 0 && size == 1 {
			size = 0 // left to auto
		}
		return &solvers.Scaling{F: size, X: sizes(model.Scaling.X), C: sizes(model.Scaling.C)}
	case size != 1:
		return &solvers.Scaling{F: size}
	}
	return nil
}

func sizes(values []float64) (sizes []float64) {
	for _, v := range values {
		sizes = append(sizes, math.Abs(v))
	}
	return sizes
}

// warnings says what the options leave unused of this model.
func (o *options) warnings(model *ampl.Model) []string {
	if model.Scaling != nil && o.scaling == "" {
		return []string{"the suffix scaling_factor is ignored without nlp_scaling_method=" + userScaling}
	}
	return nil
}

// memoryAdvice says what to change after a run has exhausted memory.
func (o *options) memoryAdvice(model *ampl.Model) string {
	if model != nil && o.method == methods.Auto && o.hessian == exact {
		return "; allow more memory, or try hessian_approximation=" + limitedMemory
	}
	return "; allow more memory"
}
