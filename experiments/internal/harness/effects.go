package harness

import (
	"github.com/nrlalm/nrlalm/experiments/internal/record"
)

// EffectsFile holds what a program's ablation found. The report draws those of all programs as one figure.
const EffectsFile = "effects.csv"

// Effect is one row of [EffectsFile].
type Effect struct {
	On         string `csv:"problems" doc:"What it was measured on."`
	Measure    string `csv:"measure" doc:"The cost that is compared."`
	Ingredient string `csv:"ingredient" doc:"The part of the method that is taken out."`
	Tuned      bool   `csv:"tuned" doc:"Whether every method was tuned alike, and does not have the paper's settings."`
	record.Interval
}

// About describes a row.
func (Effect) About() string {
	return "The cost without one ingredient of a method, over the cost with it. Above 1, the ingredient helps."
}

// Standing says in a few words what some measurements of one ingredient show beyond the noise.
func Standing(gains ...record.Interval) string {
	count := func(test func(record.Interval) bool) int { return len(record.Where(gains, test)) }
	helps, hurts := count(func(g record.Interval) bool { return g.Low > 1 }), count(func(g record.Interval) bool { return g.High < 1 })
	switch {
	case count(record.Interval.Known) < len(gains):
		return "had too few runs to be judged"
	case helps == len(gains):
		return "wins"
	case hurts == len(gains):
		return "loses"
	case helps > 0:
		return "wins only in part"
	}
	return "shows no gain"
}
