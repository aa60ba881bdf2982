// Package claims records statements of the paper, and verdicts on them.
package claims

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/datasets"
)

// Verdict is the outcome of checking a claim.
type Verdict string

const (
	// Reproduced means that the rule was met.
	Reproduced Verdict = "reproduced"
	// Differs means that the rule was not met.
	Differs Verdict = "differs"
	// NotTested means that the data or protocol was not the paper's.
	NotTested Verdict = "not-tested"
)

// Claim is one row of claims.csv.
type Claim struct {
	ID        string  `csv:"id"`
	Claim     string  `csv:"claim"`
	Published string  `csv:"published"`
	Measured  string  `csv:"measured"`
	Rule      string  `csv:"rule"`
	Verdict   Verdict `csv:"verdict"`
	// Note gives the reason for not-tested, or says that the data is unverified.
	Note string `csv:"note"`
}

// Judged returns the claim with the verdict for whether its rule holds.
func (c Claim) Judged(holds bool) Claim { return c.Under(Conditions{}, holds) }

// Under is Judged for a measurement that may not have followed the paper.
func (c Claim) Under(conditions Conditions, holds bool) Claim {
	switch c.Verdict = Differs; {
	case len(conditions.Departures) > 0:
		c.Verdict, c.Note = NotTested, strings.Join(conditions.Departures, "; ")
		return c
	case holds:
		c.Verdict = Reproduced
	}
	if conditions.Unverified {
		c.Note = "unverified copy of the data"
	}
	return c
}

// Conditions says how a measurement differs from the paper's.
type Conditions struct {
	// Departures are the reasons why it cannot test a claim.
	Departures []string
	Unverified bool
}

// OnData returns the conditions of a measurement on data of the given origin.
func OnData(origin datasets.Origin) Conditions {
	c := Conditions{Unverified: origin == datasets.Unverified}
	c.DepartIf(origin == datasets.Synthetic, "synthetic stand-in")
	c.DepartIf(origin == datasets.User, "not the paper's data")
	return c
}

// DepartIf adds a departure, once, if it applies.
func (c *Conditions) DepartIf(applies bool, reason string) {
	if applies && !slices.Contains(c.Departures, reason) {
		c.Departures = append(c.Departures, reason)
	}
}

// Include adds the conditions of another measurement that this one rests on.
func (c *Conditions) Include(other Conditions) {
	c.Unverified = c.Unverified || other.Unverified
	for _, reason := range other.Departures {
		c.DepartIf(true, reason)
	}
}

// WithinFactor reports whether two positive numbers differ by at most a factor.
func WithinFactor(measured, published, factor float64) bool {
	return published/factor <= measured && measured <= published*factor
}

// Tally counts the verdicts, in words.
func Tally(list []Claim) string {
	count := map[Verdict]int{}
	for _, c := range list {
		count[c.Verdict]++
	}
	return fmt.Sprintf("%d reproduced, %d differ, %d not tested", count[Reproduced], count[Differs], count[NotTested])
}
