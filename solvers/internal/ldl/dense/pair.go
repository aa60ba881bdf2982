package dense

// Pair is a 2 × 2 pivot with the inverse [A B; B C]. A row (s, t) of its columns of L
// adds P·s² + Q·t² to the magnitude. The assembly rounds as its twin does.
type Pair struct{ A, B, C, P, Q float64 }

// Scale sets the columns x and y to w and v times the inverse, and adds to magnitude.
func (p *Pair) Scale(x, y, magnitude, w, v []float64) {
	n, done := len(x), 0
	y, magnitude, w, v = y[:n], magnitude[:n], w[:n], v[:n]
	if useAVX2 && n >= 4 {
		done = n &^ 3
		scalePairAVX2(p, &x[0], &y[0], &magnitude[0], &w[0], &v[0], done)
	}
	p.scaleGo(x[done:], y[done:], magnitude[done:], w[done:], v[done:])
}

func (p *Pair) scaleGo(x, y, magnitude, w, v []float64) {
	for i := range x {
		s, t := p.A*w[i]+p.B*v[i], p.B*w[i]+p.C*v[i]
		x[i], y[i] = s, t
		magnitude[i] += p.P*s*s + p.Q*t*t
	}
}

// Eliminate subtracts the update by the columns w and v from the lower triangle of a,
// and then multiplies them by the inverse.
func (p *Pair) Eliminate(w, v, a []float64, stride int) {
	if v = v[:len(w)]; !useAVX2 {
		p.eliminateGo(w, v, a, stride)
	} else if len(w) > 0 {
		_ = a[(len(w)-1)*(stride+1)]
		eliminatePairAVX2(p, &w[0], &v[0], &a[0], len(w), stride)
	}
}

func (p *Pair) eliminateGo(w, v, a []float64, stride int) {
	for j := range w {
		s, t := p.A*w[j]+p.B*v[j], p.B*w[j]+p.C*v[j]
		target := a[j*stride:][:len(w)]
		for i := j; i < len(w); i++ {
			target[i] -= s*w[i] + t*v[i]
		}
		w[j], v[j] = s, t
	}
}
