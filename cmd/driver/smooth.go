package driver

import (
	"context"
	"math"

	"github.com/nrlalm/nrlalm/problems/ampl"
	"github.com/nrlalm/nrlalm/solvers"
)

// solveSmooth solves a model's smooth form with auto, and answers in the model's own terms. A
// solution is judged in the smooth form, since on a kink the model has no derivatives to judge by.
func solveSmooth(ctx context.Context, model, smooth *ampl.Model, o Options) *Answer {
	n, m := len(model.Start), model.NumConstr()
	auto, _ := o.Method.(solvers.Auto)
	auto.Scaling = smooth.ExtendScaling(auto.Scaling)
	inner := o
	inner.Method, inner.Best = auto, nil
	if oracle, err := solvers.NewOracle(model.Problem(), n); err == nil {
		point := oracle.NewPoint()
		inner.Callback = func(it solvers.Iterate) error {
			copy(point.Edit(), it.Point.X())
			if it.Point, it.Lambda = point, it.Lambda[:m]; o.Best != nil {
				o.Best.consider(it)
			}
			if o.Callback == nil {
				return nil
			}
			return o.Callback(it)
		}
	}
	a := solve(ctx, smooth, inner)
	a.X, a.Lambda, a.LowerMult, a.UpperMult = a.X[:n], a.Lambda[:m], a.LowerMult[:n], a.UpperMult[:n]
	if !math.IsNaN(a.Objective) {
		written := Judge(model, a.Solution)
		if a.Objective = written.Objective; a.Code != CodeSolved && a.Code != CodeAcceptable {
			a.Judgement = written
		}
	}
	return a
}
