package libsvmtiming

import (
	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
)

// Ingredient is the step from one recipe to another.
type Ingredient struct {
	Name          string
	Without, With Recipe
}

var asLAL, asNRLALM, asSOC = Recipe{Linearized, methods.LAL, false}, Recipe{Classical, methods.NRLALM, false}, Recipe{Classical, methods.NRLALM, true}

// What one ingredient does depends on the others, so no average over them would be true of any
// method. Each is added to L-AL, and taken out of the paper's methods.
var (
	RuleAlone       = Ingredient{"Rule for β, added to L-AL", asLAL, Recipe{Linearized, methods.NRLALM, false}}
	UpdateAlone     = Ingredient{"Update, added to L-AL", asLAL, Recipe{Classical, methods.LAL, false}}
	RuleAndUpdate   = Ingredient{"Both, added to L-AL", asLAL, asNRLALM}
	CorrectionAlone = Ingredient{"Correction, added to L-AL", asLAL, Recipe{Linearized, methods.LAL, true}}
	RuleInNRLALM    = Ingredient{"Rule for β, in NR-LALM", UpdateAlone.With, asNRLALM}
	UpdateInNRLALM  = Ingredient{"Update, in NR-LALM", RuleAlone.With, asNRLALM}
	CorrectionInSOC = Ingredient{"Correction, in +SOC", asNRLALM, asSOC}
	UpdateInSOC     = Ingredient{"Update, in +SOC", Recipe{Linearized, methods.NRLALM, true}, asSOC}

	ingredients = []Ingredient{RuleAlone, UpdateAlone, RuleAndUpdate, CorrectionAlone, RuleInNRLALM, UpdateInNRLALM, CorrectionInSOC, UpdateInSOC}
)

// Sample returns a recipe's runs on the random instances.
func (r Recipe) Sample(runs []AblatedRun, tuned bool) []AblatedRun {
	return record.Where(runs, func(run AblatedRun) bool {
		return run.Recipe == r && run.Tuned == tuned && run.Instance != PublishedInstance
	})
}

// Gain returns the iterations without the ingredient over those with it, in geometric mean over the
// random instances and the problems, each of which has its own slice of runs. The interval is for
// the draw of the instances, which the eight share.
func (in Ingredient) Gain(tuned bool, problems ...[]AblatedRun) record.Interval {
	return record.GeometricMeanInterval(record.Column(problems, func(runs []AblatedRun) (ratios []float64) {
		without, with := in.Without.Sample(runs, tuned), in.With.Sample(runs, tuned)
		for i := range min(len(without), len(with)) {
			ratios = append(ratios, without[i].Cost()/with[i].Cost())
		}
		return ratios
	})...)
}

// AblationEffects returns every ingredient's gain on the named problems, at the paper's pair and tuned.
func AblationEffects(on string, problems ...[]AblatedRun) (effects []harness.Effect) {
	for _, in := range ingredients {
		for _, tuned := range []bool{false, true} {
			effects = append(effects, harness.Effect{
				On: on, Measure: "Iterations", Ingredient: in.Name, Tuned: tuned, Interval: in.Gain(tuned, problems...),
			})
		}
	}
	return effects
}

// Cells returns the recipe's ingredients in words, and the published method that they make, if any.
func (r Recipe) Cells() []string {
	published := map[Recipe]methods.Name{asNRLALM: methods.NRLALM, asSOC: methods.SOC, asLAL: methods.LAL}
	return []string{
		map[Update]string{Classical: "classical", Linearized: "linearized"}[r.Update], r.Rule.Label() + "'s",
		map[bool]string{false: "no", true: "yes"}[r.Correction], published[r].Label(),
	}
}
