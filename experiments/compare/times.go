package main

import (
	"fmt"
	"strconv"

	"github.com/nrlalm/nrlalm/experiments/internal/record"
)

// quietSeconds returns the times of the runs that finished undisturbed. A file has at most
// one of the two columns of times.
func quietSeconds(rows record.Sheet) (seconds []float64) {
	for _, row := range rows.Rows {
		cells := rows.Cells(row, "first_hit_s", "seconds", "busy", "solved")
		if value, err := strconv.ParseFloat(cells[0]+cells[1], 64); err == nil && value > 0 && cells[2] != "true" && cells[3] != "false" {
			seconds = append(seconds, value)
		}
	}
	return seconds
}

// compareTimes gives a line to each contestant that has the repeats for an interval. The
// others are summed up by method, with an interval over the sets or problems.
func (p *part) compareTimes(program string, pairs []pair, allowed limits) {
	type single struct {
		method string
		ratio  float64
	}
	var singles []single
	untimed := 0
	for _, pair := range pairs {
		a, b := quietSeconds(pair.a), quietSeconds(pair.b)
		switch ratio := record.RatioInterval(record.Median, b, a); {
		case ratio.Known():
			p.addRatio(fmt.Sprintf("%s: %s: %.3g s → %.3g s", program, pair.name, record.Median(a), record.Median(b)), ratio, allowed)
		case len(a) > 0 && len(b) > 0:
			singles = append(singles, single{pair.a.Cells(pair.a.Rows[0], "method")[0], ratio.Estimate})
		case pair.a.Index("first_hit_s") >= 0 && len(pair.b.Rows) > 0:
			untimed++
		}
	}
	for _, method := range record.GroupBy(singles, func(s single) string { return s.method }) {
		ratios := record.Column(method.Rows, func(s single) float64 { return s.ratio })
		mean := record.Bootstrap(func(samples ...[]float64) float64 { return record.GeometricMean(samples[0]) }, ratios)
		p.addRatio(fmt.Sprintf("%s: %s, in geometric mean over the %d with under three quiet repeats", program, method.Key, len(ratios)),
			mean, allowed)
	}
	if untimed > 0 {
		p.note("%s: %d not compared, as a folder has no run of theirs that finished on a quiet machine", program, untimed)
	}
}

func (p *part) addRatio(subject string, ratio record.Interval, allowed limits) {
	line := fmt.Sprintf("%s: %.2f (%.2f to %.2f)", subject, ratio.Estimate, ratio.Low, ratio.High)
	switch p.compared++; {
	case !ratio.Known():
		p.note("%s: %.2f, from too few for an interval", subject, ratio.Estimate)
	case allowed.slowdown > 0 && ratio.Low > allowed.slowdown:
		p.differ("%s, slower than -max-slowdown allows", line)
	case ratio.Low > 1:
		p.note("%s, slower", line)
	case ratio.High < 1:
		p.note("%s, faster", line)
	default:
		p.note("%s, within the noise", line)
	}
}
