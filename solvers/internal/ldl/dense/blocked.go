package dense

import "math"

// eliminateBlocked tries the candidates in a cycle, until all that are left have
// failed in turn.
func (fr *Front) eliminateBlocked() error {
	for i, row := range fr.Rows {
		fr.magnitude[i] = fr.Magnitude[row]
	}
	p := newPanel(fr)
	for next, failures := fr.Done, 0; failures < fr.Candidates-fr.Done; next++ {
		if next < fr.Done || next >= fr.Candidates {
			next = fr.Done
		}
		before := fr.Done
		if err := p.try(next); err != nil {
			return err
		}
		if failures++; fr.Done > before {
			failures = 0
		}
		if fr.Negative > fr.MaxNegative {
			return ErrTooNegative
		}
		if err := p.keepUp(); err != nil {
			return err
		}
		if err := fr.Meter.Spend(4 * fr.Size); err != nil {
			return err
		}
	}
	for i, row := range fr.Rows {
		fr.Magnitude[row] = fr.magnitude[i]
	}
	return p.flush()
}

// try eliminates column c if it can: alone, as a null column, or with the
// candidate that has its largest entry. Failing that, it tries that one alone.
func (p *panel) try(c int) error {
	if c >= p.window {
		return p.widenAndTry(c)
	}
	j := p.Done
	w, d := p.load(c, j)
	largest := MaxAbs(w[j:])
	if Acceptable(d, largest, p.magnitude[c], p.Threshold) {
		p.takeSingle(c, w, d)
		return nil
	}
	if !finite(d) || !finite(largest) {
		return ErrNotFinite
	}
	if p.isNull(c, w, d) {
		p.move(c, j, 0)
		clear(w[j:])
		p.DropColumn()
		return nil
	}
	partner := j + strongest(w[j:p.Candidates])
	if partner < j {
		return nil
	}
	if partner >= p.window {
		return p.widenAndTry(c)
	}

	v, e := p.load(partner, j+1)
	pivot := pivotBlock{d, w[partner], e}
	w[partner], v[c] = 0, 0
	others := [2]float64{MaxAbs(w[j:]), MaxAbs(v[j:])}
	if !finite(e) || !finite(others[1]) {
		return ErrNotFinite
	}
	if inv, ok := pivot.invert(others, [2]float64{p.magnitude[c], p.magnitude[partner]}, p.Threshold); ok {
		p.takePair(c, partner, w, v, pivot, inv)
	} else if Acceptable(e, max(others[1], math.Abs(pivot.b)), p.magnitude[partner], p.Threshold) {
		copy(w[j:], v[j:])
		w[c] = pivot.b
		p.takeSingle(partner, w, e)
	}
	return nil
}

func (p *panel) widenAndTry(c int) error {
	if err := p.widen(); err != nil {
		return err
	}
	return p.try(c)
}

// isNull reports whether column c, with diagonal d, holds only rounding error.
func (p *panel) isNull(c int, w []float64, d float64) bool {
	if math.Abs(d) > roundoff*p.magnitude[c]+tiny {
		return false
	}
	scale := roundoff * math.Sqrt(p.magnitude[c])
	for i := p.Done; i < p.Size; i++ {
		if math.Abs(w[i]) > scale*math.Sqrt(p.magnitude[i])+tiny {
			return false
		}
	}
	return true
}
