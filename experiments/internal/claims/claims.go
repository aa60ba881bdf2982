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

// Evidence is what real rows say of a claim that they could not test. It is empty for
// a claim with a verdict, and where nothing was measured on real rows.
type Evidence string

const (
	// Agrees means that the measurement meets the claim's rule.
	Agrees Evidence = "agrees"
	// Disagrees means that it does not.
	Disagrees Evidence = "disagrees"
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
	Note     string   `csv:"note"`
	Evidence Evidence `csv:"evidence,optional"`
}

// Judged returns the claim with the verdict for whether its rule holds.
func (c Claim) Judged(holds bool) Claim { return c.Under(Conditions{}, holds) }

// Under is Judged for a measurement that may not have followed the paper.
func (c Claim) Under(conditions Conditions, holds bool) Claim {
	verdict, evidence := Differs, Disagrees
	if holds {
		verdict, evidence = Reproduced, Agrees
	}
	if len(conditions.Departures) == 0 {
		if c.Verdict = verdict; conditions.Unverified {
			c.Note = "unverified copy of the data"
		}
		return c
	}
	c.Verdict, c.Note = NotTested, strings.Join(conditions.Departures, "; ")
	if conditions.realRows && !conditions.void {
		c.Evidence = evidence
	}
	return c
}

// Conditions says how a measurement differs from the paper's.
type Conditions struct {
	// Departures are the reasons why it cannot test a claim.
	Departures []string
	Unverified bool

	// A measurement is evidence if it was made on real rows, and nothing voids it.
	realRows, void bool
}

// OnData returns the conditions of a measurement on data of the given origin.
func OnData(origin datasets.Origin) Conditions {
	c := Conditions{Unverified: origin == datasets.Unverified, realRows: origin.RealRows()}
	c.DepartIf(origin == datasets.Excerpt, "an excerpt of the data")
	c.VoidIf(origin == datasets.Synthetic, "synthetic stand-in")
	c.VoidIf(origin == datasets.User, "not the paper's data")
	return c
}

// DepartIf adds a departure, once, if it applies. The measurement is still evidence.
func (c *Conditions) DepartIf(applies bool, reason string) {
	if applies && !slices.Contains(c.Departures, reason) {
		c.Departures = append(c.Departures, reason)
	}
}

// VoidIf is DepartIf for a departure that leaves the measurement no evidence either.
func (c *Conditions) VoidIf(applies bool, reason string) {
	c.DepartIf(applies, reason)
	c.void = c.void || applies
}

// Include adds the conditions of another measurement that this one rests on.
func (c *Conditions) Include(other Conditions) {
	c.Unverified = c.Unverified || other.Unverified
	c.realRows, c.void = c.realRows || other.realRows, c.void || other.void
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
