package newton

const (
	tellingFall = 0.5 // of gap·z: a step that leaves more of it shows no trend
	clearLead   = 1.5 // of one factor's fall over the other's; where the two agree, both tend to 0
)

// trend is which factor of gap·z tends to 0. As μ falls, an active bound loses its gap and keeps its z,
// and an inactive one does the opposite. These are Tapia's indicators, and they need no units.
type trend int8

const (
	unclear trend = iota
	closing
	releasing
)

// after returns the trend once a step has left the given shares of the gap and of z.
func (t trend) after(ofGap, ofZ float64) trend {
	switch {
	case !(ofGap*ofZ < tellingFall):
		return t
	case clearLead*ofGap < ofZ:
		return closing
	case clearLead*ofZ < ofGap:
		return releasing
	}
	return unclear
}

// Active reports whether bound k seems to hold at the solution.
func (x *Iterate) Active(k int) bool {
	if x.trend[k] == unclear {
		return x.Z[k] > x.Gap[k]
	}
	return x.trend[k] == closing
}

// ForgetTrends leaves it to the sizes of z and the gap which bounds are active, and reports whether that
// changes any. Steps that have come to rest cannot mend a trend that has misled.
func (x *Iterate) ForgetTrends() (changed bool) {
	for k, z := range x.Z {
		changed = changed || x.Active(k) != (z > x.Gap[k])
	}
	clear(x.trend)
	return changed
}
