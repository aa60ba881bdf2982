package host

// The relative errors at which auto ends a run whose tolerance is left to it: as a
// rule, and when it can do no better.
const (
	Tolerance      = 1e-6
	LooseTolerance = 1e-4
)

// Progress follows R² over a run. The zero value is ready.
type Progress struct {
	// Idle counts the iterates since R² last fell to half of its record.
	Idle int
	// Accurate is whether R² is as small as is expected of a well-scaled problem.
	Accurate bool
	record   float64
}

// Observe takes the iterate that was last reported to the run.
func (p *Progress) Observe(run Run, x Point) {
	_, rSq := run.Errors()
	if p.Idle++; rSq < p.record/2 || p.record == 0 {
		p.record, p.Idle = rSq, 0
	}
	p.Accurate = rSq <= run.Tolerance()
	if !p.Accurate && run.Relative() {
		scale := MaxAbs(x.GradHead()) / 1e3
		p.Accurate = rSq <= run.Tolerance()*scale*scale
	}
}
