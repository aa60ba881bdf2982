package auto

import "github.com/nrlalm/nrlalm/solvers/internal/auto/newton"

const (
	centralityCorrectors = 2    // a third gained no time on meshes
	centralityStretch    = 1.5  // of the step's length, plus ShortPredictor: how far ahead they look
	centralityRange      = 10.0 // about μ, for a product gap·z that needs no correction (Gondzio's β_max)
	centralityGain       = 1.05 // in the product of the two step lengths, for a corrector to be kept
	longEnough           = 0.9  // a step that the bounds cut no shorter needs none
)

// centrality holds the correctors of Gondzio (1996). The zero value is ready.
type centrality struct{ trial *newton.Step }

// lengthen mends a step that the bounds cut short, with the factors at hand. It looks a little
// further along, and aims again at the products gap·z that would be far from μ there. If the step
// must descend, as for a search, it keeps no corrector that climbs.
func (c *centrality) lengthen(d *newton.Step, x *newton.Iterate, system *newton.System, descend bool) {
	further := func(alpha float64) float64 { return min(1, centralityStretch*alpha+shortPredictor) }
	least, greatest := d.Mu/centralityRange, d.Mu*centralityRange
	for k := 0; k < centralityCorrectors && min(d.Alpha, d.AlphaZ) < longEnough; k++ {
		if c.trial == nil {
			c.trial = newton.NewStep(x)
		}
		trial, alpha, alphaZ := c.trial, further(d.Alpha), further(d.AlphaZ)
		trial.SetTarget(x, d.Subproblem)
		for k := range trial.Products {
			product := d.ProductAt(x, k, alpha, alphaZ)
			trial.Products[k] = d.Products[k] + max(min(max(product, least), greatest)-product, -greatest)
		}
		system.Backsolve(trial, x)
		if trial.Alpha*trial.AlphaZ < centralityGain*d.Alpha*d.AlphaZ || descend && climbs(trial, x) {
			return
		}
		*d, *trial = *trial, *d
	}
}
