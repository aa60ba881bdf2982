package libsvmtiming

import (
	"fmt"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
)

// judge checks the claims of the paper's Section 5.2.
func judge(races []race) (list []harness.Claim) {
	var all, largest []race
	for _, row := range published {
		i := slices.IndexFunc(races, func(r race) bool { return r.paper != nil && r.paper.name == row.name })
		if i < 0 {
			continue
		}
		list = append(list, reachClaim(races[i]), fastestClaim(races[i]))
		if all = append(all, races[i]); slices.Contains(fourLargest, row.name) {
			largest = append(largest, races[i])
		}
	}
	if len(all) == 0 {
		return nil
	}
	for _, s := range []statement{
		wins("wins-proposed", "Of the four methods, a proposed one is fastest", 13, nrLALM, soc),
		wins("wins-soc", "Of the four methods, NR-LALM+SOC is fastest", 12, soc),
		beats("nr-lalm-beats-l-al", 14, nrLALM, lAL),
		beats("soc-beats-l-al", 14, soc, lAL),
		gain("mean", "Geometric-mean", record.GeometricMean, 1.19, nrLALM, lAL),
		gain("mean", "Geometric-mean", record.GeometricMean, 1.71, soc, lAL),
		gain("mean", "Geometric-mean", record.GeometricMean, 6.64, nrLALM, ipoptColumn),
		gain("mean", "Geometric-mean", record.GeometricMean, 9.48, soc, ipoptColumn),
	} {
		list = append(list, s.on(all, len(published)))
	}
	for _, s := range []statement{
		wins("wins-soc-largest", "On the four largest sets, NR-LALM+SOC is the fastest of the four methods", 4, soc),
		gain("least", "On the four largest sets, the least", record.Least, 1.81, soc, lAL),
		gain("greatest", "On the four largest sets, the greatest", record.Greatest, 2.37, soc, lAL),
		gain("least", "On the four largest sets, the least", record.Least, 7.73, soc, ipoptColumn),
		gain("greatest", "On the four largest sets, the greatest", record.Greatest, 24.3, soc, ipoptColumn),
	} {
		list = append(list, s.on(largest, len(fourLargest)))
	}
	return list
}

// reachClaim rests on no time, so a busy machine does not touch it.
func reachClaim(r race) harness.Claim {
	hits, runs := r.hits()
	return decide(harness.Claim{
		ID: "reach-" + r.Name, Claim: r.Title() + ": all four methods reach 1e-8 in every run",
		Published: "32 of 32 runs", Measured: fmt.Sprintf("%d of %d runs", hits, runs), Rule: "exact",
	}, r.protocol(everyColumn), r.gaps(everyColumn), r.allReach)
}

func fastestClaim(r race) harness.Claim {
	winner, ours := r.paper.times.fastest(), r.times(asMeasured)
	claim := harness.Claim{
		ID: "fastest-" + r.Name, Claim: r.Title() + ": the fastest of the four methods", Published: winner.label(),
		Measured: "no time", Rule: "the same winner, or within 10% of the measured best",
	}
	if best := ours.fastest(); best >= 0 {
		claim.Measured = best.label()
		if lag := speedUp(ours[best], ours[winner]); best != winner && lag.exact() && record.Finite(lag.low) {
			claim.Measured += fmt.Sprintf("; %s takes %.3g times as long", claim.Published, lag.low)
		}
	}
	return decide(claim, r.timed(everyColumn), r.gaps(everyColumn), func(v view) truth {
		return r.times(v).lead(winner).atLeast(1 / 1.1)
	})
}

// statement is a claim about a number that sums up several sets.
type statement struct {
	id, text, rule string
	// names are the methods that it is about. No other can touch its verdict.
	names []column
	// stated is the paper's number, and isCount says that it counts sets.
	stated  float64
	isCount bool
	// value computes the number from a table, and test compares ours with the paper's.
	value func(table []times) bounds
	test  func(ours bounds, paper float64) truth
	// testPart is the test on only some of the sets, if that is another.
	testPart func(ours bounds, paper float64, sets int) truth
}

func wins(id, text string, stated float64, winners ...column) statement {
	return count(id, text, stated, everyColumn, func(t times) bounds { return t.lead(winners...) })
}

func beats(id string, stated float64, fast, slow column) statement {
	return count(id, fast.label()+" is faster than "+slow.label(), stated, []column{fast, slow},
		func(t times) bounds { return speedUp(t[fast], t[slow]) })
}

// count is a statement on how many sets have a lead above 1.
func count(id, text string, stated float64, names []column, lead func(times) bounds) statement {
	return statement{
		id: id, text: text, names: names, stated: stated, isCount: true, rule: "within 2 sets",
		value: func(table []times) bounds {
			return countMet(record.Column(table, func(t times) truth { return lead(t).atLeast(aboveOne) }))
		},
		test: func(ours bounds, paper float64) truth { return ours.within(paper-2, paper+2) },
		testPart: func(ours bounds, paper float64, sets int) truth {
			margin := math.Round(2 * float64(sets) / float64(len(published))) // two of a few sets could never fail
			return ours.within(paper-margin, paper+margin)
		},
	}
}

// gain is a statement on a statistic of the sets' speed-ups.
func gain(id, opening string, statistic func([]float64) float64, stated float64, fast, slow column) statement {
	s := statement{
		id:    fmt.Sprintf("%s-speedup-%s-over-%s", id, paperMethods[fast], paperMethods[slow]),
		text:  fmt.Sprintf("%s speed-up of %s over %s", opening, fast.label(), slow.label()),
		names: []column{fast, slow}, stated: stated, rule: "within a factor 1.5, and above 1",
		value: func(table []times) bounds {
			return combine(statistic, record.Column(table, func(t times) bounds { return speedUp(t[fast], t[slow]) }))
		},
		test: func(ours bounds, paper float64) truth {
			if paper < 1 { // as on url alone
				return ours.within(paper/1.5, min(paper*1.5, belowOne))
			}
			return ours.within(max(paper/1.5, aboveOne), paper*1.5)
		},
	}
	if slow == ipoptColumn {
		// Our linearized methods are compiled and the authors' were not, while IPOPT is
		// compiled for both. A greater speed-up is expected, and is no fault of the paper.
		s.rule = "at least the published one over 1.5"
		s.test = func(ours bounds, paper float64) truth { return ours.atLeast(paper / 1.5) }
	}
	return s
}
