package nl

import "github.com/nrlalm/nrlalm/internal/ad/abort"

// Suffixes holds the suffixes that a solver uses, with 0 for each value that the file
// leaves out. A slice is nil if the file lacks that suffix.
type Suffixes struct {
	// LowerDuals and UpperDuals are ipopt_zL_in and ipopt_zU_in.
	LowerDuals, UpperDuals []float64
	// These are scaling_factor, of the chosen objective, the variables and the constraints.
	ObjectiveScale       float64
	VarScales, RowScales []float64
}

// The low bits of a suffix's kind say what it belongs to, and the next that it is real.
const (
	onVariables = iota
	onRows
	onObjectives

	ownerBits  = 3
	realValued = 4
)

func (p *parser) suffix() {
	kind, count := p.integer(), p.count()
	name := string(p.name())
	if name == "sosno" || name == "sos" {
		p.refuse("SOS constraints (suffix %s)", name)
	}
	p.endLine()

	var thing string
	var values []float64
	switch owner := kind & ownerBits; {
	case owner == onVariables && name == "ipopt_zL_in":
		thing, values = "variable", made(&p.LowerDuals, p.NumVars)
	case owner == onVariables && name == "ipopt_zU_in":
		thing, values = "variable", made(&p.UpperDuals, p.NumVars)
	case name != "scaling_factor":
	case owner == onVariables:
		thing, values = "variable", made(&p.VarScales, p.NumVars)
	case owner == onRows:
		thing, values = "constraint", made(&p.RowScales, p.NumRows)
	case owner == onObjectives:
		thing, values = "objective", abort.Make[float64](p.NumObjectives)
	}
	for range count {
		if thing == "" {
			p.integer()
			p.suffixValue(kind)
		} else {
			i := p.index(thing, len(values))
			values[i] = p.suffixValue(kind)
		}
		p.endLine()
	}
	if thing == "objective" && 0 <= p.chosen && p.chosen < len(values) {
		p.ObjectiveScale = values[p.chosen]
	}
}

func (p *parser) suffixValue(kind int) float64 {
	if kind&realValued != 0 || !p.binary {
		return p.number()
	}
	return float64(p.integer())
}

// made returns *values, which it first makes if that is nil.
func made(values *[]float64, n int) []float64 {
	if *values == nil && n > 0 {
		*values = abort.Make[float64](n)
	}
	return *values
}
