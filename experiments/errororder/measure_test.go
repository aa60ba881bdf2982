package main

import (
	"testing"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/mechanism"
)

func TestKnownAnswers(t *testing.T) {
	golden := check.JSON[struct {
		Steps      []float64
		Directions [][]float64
		SlopeBase  float64   `json:"median_slope_base"`
		SlopeSOC   float64   `json:"median_slope_soc"`
		FirstBase  []float64 `json:"first_direction_base"`
		FirstSOC   []float64 `json:"first_direction_soc"`
	}](t, "testdata/error-order.json")
	errors, err := measure(mechanism.New(5), golden.Directions, steps(shortest.Default, longest.Default))
	check.OK(t, err)
	for i, step := range golden.Steps {
		check.Near(t, "step", errors[i].Step, step, 1e-15)
		check.Residual(t, "error", errors[i].Error, golden.FirstBase[i])
		check.Residual(t, "corrected error", errors[len(errors)/2+i].Error, golden.FirstSOC[i])
	}
	fits := fitEach(errors)
	check.Near(t, "slope", medianSlope(fits, methods.NRLALM), golden.SlopeBase, 1e-4)
	check.Near(t, "corrected slope", medianSlope(fits, methods.SOC), golden.SlopeSOC, 1e-4)
}
