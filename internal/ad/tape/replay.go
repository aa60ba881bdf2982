package tape

import "github.com/nrlalm/nrlalm/internal/ad/expr"

// Where the frames of all instances would not fit in a cache, to fetch a register takes longer than
// to compute it again. Then only the results of costly operations are kept between the stages.

func (in instruction) isCostly() bool {
	switch in.op {
	case expr.Add, expr.Sub, expr.Mul, expr.Neg, expr.Square:
		return false
	default:
		return true
	}
}

// Kept returns the number of registers that Replay keeps.
func (p *Program) Kept() (count int) {
	for _, code := range [...]Code{p.valueCode, p.gradientCode} {
		for _, in := range code {
			if in.isCostly() {
				count++
			}
		}
	}
	return count
}

// Replay fills a fresh frame, which has been prepared and has its inputs. It runs the first stages
// of the value and the gradient, of which some are known from an earlier call with the same kept.
func (p *Program) Replay(frame, kept []float64, width, stages, known int) {
	for stage, code := range []Code{p.valueCode, p.gradientCode}[:stages] {
		for i, in := range code {
			if !in.isCostly() || stage >= known {
				code[i:i+1].Run(frame[:p.Registers*width], width)
			}
			if !in.isCostly() {
				continue
			}
			if column := in.dst.Column(frame, width); stage < known {
				copy(column, kept)
			} else {
				copy(kept, column)
			}
			kept = kept[width:]
		}
	}
}
