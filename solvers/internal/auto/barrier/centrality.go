package barrier

import (
	"github.com/nrlalm/nrlalm/solvers/internal/auto/defaults"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/iterate"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
)

// centrality holds the correctors of Gondzio (1996). The zero value is ready.
type centrality struct{ trial *iterate.Step }

// lengthen mends a step that the bounds cut short, with the factors at hand. It looks a little
// further along, and aims again at the products gap·z that would be far from μ there.
func (c *centrality) lengthen(d *iterate.Step, x *iterate.Iterate, system *newton.System) {
	further := func(alpha float64) float64 { return min(1, defaults.CentralityStretch*alpha+defaults.ShortPredictor) }
	least, greatest := d.Mu/defaults.CentralityRange, d.Mu*defaults.CentralityRange
	for k := 0; k < defaults.CentralityCorrectors && min(d.Alpha, d.AlphaZ) < defaults.LongEnough; k++ {
		if c.trial == nil {
			c.trial = iterate.NewStep(x)
		}
		trial, alpha, alphaZ := c.trial, further(d.Alpha), further(d.AlphaZ)
		trial.Aim(x, d.Subproblem)
		for k := range trial.Products {
			product := d.ProductAt(x, k, alpha, alphaZ)
			trial.Products[k] = d.Products[k] + max(min(max(product, least), greatest)-product, -greatest)
		}
		system.Backsolve(trial, x)
		if trial.Alpha*trial.AlphaZ < defaults.CentralityGain*d.Alpha*d.AlphaZ || climbs(trial, x) {
			return
		}
		*d, *trial = *trial, *d
	}
}
