package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/experiments/internal/claims"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/summary"
	"github.com/nrlalm/nrlalm/experiments/libsvmtiming/internal/measured"
	"github.com/nrlalm/nrlalm/problems/logistic"
	"github.com/nrlalm/nrlalm/solvers"
)

// fastest returns the position of the least finite time, or −1.
func (t times) fastest() int {
	best, least := -1, math.Inf(1)
	for i, seconds := range t {
		if seconds < least {
			best, least = i, seconds
		}
	}
	return best
}

// conditions says how the race departs from the paper's protocol.
func (r race) conditions() claims.Conditions {
	c := claims.OnData(r.Origin)
	for _, method := range paperMethods {
		runs := r.Of(method)
		c.DepartIf(len(runs) == 0, "no "+method.Label())
		c.DepartIf(len(runs) > 0 && len(runs) < paperRepeats, "fewer than 8 repeats")
		for _, one := range runs {
			// Where every column is touched, the two spaces are one and the same.
			allTouched := one.Dim != nil && one.Variables != nil && *one.Variables == *one.Dim
			c.DepartIf(one.Space == logistic.Compact && !allTouched, "compact space")
			c.DepartIf(one.Status == solvers.TimeLimit && one.TimeLimit < paperTimeLimit.Seconds(), "shorter time limit")
			c.DepartIf(one.Status == solvers.OutOfMemory, "too little memory")
		}
	}
	return c
}

// judge checks the claims of the paper's Section 5.2.
func judge(races []race) []claims.Claim {
	var perSet []claims.Claim
	var all, largest field
	for p, row := range published {
		var found *race
		if i := slices.IndexFunc(races, func(r race) bool { return r.published() == &published[p] }); i >= 0 {
			found = &races[i]
			perSet = append(perSet, found.reachClaim(), found.fastestClaim(row.times))
		}
		if all.add(found); slices.Contains(fourLargest, row.name) {
			largest.add(found)
		}
	}
	if len(all.rows) == 0 {
		return nil
	}
	wins := func(t times, columns ...int) bool { return slices.Contains(columns, t.fastest()) }
	return append(perSet,
		all.count("wins-proposed", "A proposed method is fastest", 13, func(t times) bool { return wins(t, nrLALM, soc) }),
		all.count("wins-soc", "NR-LALM+SOC is fastest", 12, func(t times) bool { return wins(t, soc) }),
		all.count("nr-lalm-beats-l-al", "NR-LALM is faster than L-AL", 14, func(t times) bool { return t[nrLALM] < t[lAL] }),
		all.count("soc-beats-l-al", "NR-LALM+SOC is faster than L-AL", 14, func(t times) bool { return t[soc] < t[lAL] }),
		all.speedUp("mean", "Geometric-mean", nrLALM, lAL, 1.19, summary.GeometricMean),
		all.speedUp("mean", "Geometric-mean", soc, lAL, 1.71, summary.GeometricMean),
		all.speedUp("mean", "Geometric-mean", nrLALM, ipoptColumn, 6.64, summary.GeometricMean),
		all.speedUp("mean", "Geometric-mean", soc, ipoptColumn, 9.48, summary.GeometricMean),
		largest.count("wins-soc-largest", "On the four largest sets, NR-LALM+SOC is fastest",
			4, func(t times) bool { return wins(t, soc) }),
		largest.speedUp("least", "On the four largest sets, the least", soc, lAL, 1.81, summary.Least),
		largest.speedUp("greatest", "On the four largest sets, the greatest", soc, lAL, 2.37, summary.Greatest),
		largest.speedUp("least", "On the four largest sets, the least", soc, ipoptColumn, 7.73, summary.Least),
		largest.speedUp("greatest", "On the four largest sets, the greatest", soc, ipoptColumn, 24.3, summary.Greatest),
	)
}

func (r race) reachClaim() claims.Claim {
	runs := record.Where(r.Runs, func(one measured.Run) bool {
		return slices.Contains(paperMethods[:], one.Method) && one.Status != solvers.Unavailable
	})
	hits := record.Where(runs, func(one measured.Run) bool { return one.Status == solvers.Converged })
	return claims.Claim{
		ID: "reach-" + r.Name, Claim: r.Title() + ": all four methods reach 1e-8 in every run",
		Published: "32 of 32 runs", Measured: fmt.Sprintf("%d of %d runs", len(hits), len(runs)), Rule: "exact",
	}.Under(r.conditions(), len(hits) == len(runs))
}

func (r race) fastestClaim(paper times) claims.Claim {
	ours, winner := r.medians(), paper.fastest()
	claim := claims.Claim{
		ID: "fastest-" + r.Name, Claim: r.Title() + ": the fastest method", Published: paperMethods[winner].Label(),
		Measured: "none finished", Rule: "the same winner, or within 10% of the measured best",
	}
	best := ours.fastest()
	if best < 0 {
		return claim.Under(r.conditions(), false)
	}
	lag := ours[winner] / ours[best]
	if claim.Measured = paperMethods[best].Label(); best != winner && summary.Finite(lag) {
		claim.Measured += fmt.Sprintf("; %s takes %.3g times as long", claim.Published, lag)
	}
	return claim.Under(r.conditions(), lag <= 1.1)
}

// field is the median times on a collection of the paper's sets.
type field struct {
	rows       []times
	conditions claims.Conditions
}

// add takes the race on one of the sets, or nil if it was not run.
func (f *field) add(r *race) {
	if f.conditions.DepartIf(r == nil, "not all sets were run"); r != nil {
		f.rows = append(f.rows, r.medians())
		f.conditions.Include(r.conditions())
	}
}

func (f field) count(id, statement string, paper int, holds func(times) bool) claims.Claim {
	ours := len(record.Where(f.rows, holds))
	return claims.Claim{
		ID: id, Claim: statement, Published: fmt.Sprintf("%d sets", paper),
		Measured: fmt.Sprintf("%d of %d sets", ours, len(f.rows)), Rule: "within 2 sets",
	}.Under(f.conditions, paper-2 <= ours && ours <= paper+2)
}

// speedUp compares two methods. It shows the value over the sets where both finished,
// but a set where one did not makes the ratio 0 or ∞, which no published value matches.
func (f field) speedUp(id, opening string, fast, slow int, paper float64, statistic func([]float64) float64) claims.Claim {
	ratios := record.Column(f.rows, func(t times) float64 { return t[slow] / t[fast] })
	finished := record.Where(ratios, func(ratio float64) bool { return ratio > 0 && summary.Finite(ratio) })
	claim := claims.Claim{
		ID:        fmt.Sprintf("%s-speedup-%s-over-%s", id, paperMethods[fast], paperMethods[slow]),
		Claim:     fmt.Sprintf("%s speed-up of %s over %s", opening, paperMethods[fast].Label(), paperMethods[slow].Label()),
		Published: fmt.Sprint(paper), Rule: "within a factor 1.5, and above 1",
	}
	if len(finished) > 0 {
		claim.Measured = fmt.Sprintf("%.3g over %d sets", statistic(finished), len(finished))
	}
	value := statistic(ratios)
	return claim.Under(f.conditions, value > 1 && claims.WithinFactor(value, paper, 1.5))
}
