package harness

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
	// NotTested means that the data or protocol was not the paper's, or that the check
	// could not have failed.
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
	ID        string  `csv:"id" doc:"A short name that stays the same between runs."`
	Claim     string  `csv:"claim" doc:"The statement."`
	Published string  `csv:"published" doc:"What the paper gives."`
	Measured  string  `csv:"measured" doc:"What this run gives."`
	Rule      string  `csv:"rule" doc:"When the two count as agreeing."`
	Verdict   Verdict `csv:"verdict" doc:"reproduced, differs or not-tested."`
	// Note gives the reason for not-tested, or says that the data is unverified.
	Note     string   `csv:"note" doc:"Why it is not tested, or that the data is unverified."`
	Evidence Evidence `csv:"evidence,optional" doc:"For an untested claim, whether real rows meet its rule: agrees, disagrees or empty."`
	// Basis says how many sets gave the evidence on a claim about many, and how many it takes.
	Basis string `csv:"evidence_basis,optional" doc:"How many sets gave that evidence, and how many it takes."`
	// SameDigits says whether the measurement, rounded as the paper prints it, is the
	// published number. It is nil without a verdict, without such a number, and for
	// whatever is made of times.
	SameDigits *bool `csv:"same_digits,optional" doc:"Whether the measurement rounds to the published number. Empty for times."`
}

// About describes a row.
func (Claim) About() string { return "One statement, and the verdict on it." }

// Printed returns a judged claim with its measurements compared to the published number,
// which the paper prints in the given format.
func (c Claim) Printed(format string, published float64, measured ...float64) Claim {
	if c.Verdict != NotTested {
		c.SameDigits = new(!slices.ContainsFunc(measured, func(value float64) bool {
			return fmt.Sprintf(format, value) != fmt.Sprintf(format, published)
		}))
	}
	return c
}

// Digits says in a word or two how the digits compare, if they were compared.
func (c Claim) Digits() string {
	switch {
	case c.SameDigits == nil:
		return ""
	case *c.SameDigits:
		return "same digits"
	}
	return "other digits"
}

// CountDigits returns how many claims have the published digits, of those compared.
func CountDigits(list []Claim) (same, compared int) {
	for _, c := range list {
		if c.SameDigits == nil {
			continue
		}
		compared++
		if *c.SameDigits {
			same++
		}
	}
	return same, compared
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

// changedSetting begins the reason that names a -set.
const changedSetting = "changed setting "

// Changed voids the measurement if it rests on settings other than the paper's, and names them.
func (c *Conditions) Changed(changes []string) {
	for _, change := range changes {
		c.VoidIf(true, changedSetting+change)
	}
}

// RestsOnChange reports whether a changed setting is why the claim is not tested.
func (c Claim) RestsOnChange() bool { return strings.Contains(c.Note, changedSetting) }

// claimsOverCells joins the claims of a grid's cells. One that any cell leaves untested is untested,
// for all their reasons, and keeps its measurement only if they all have the same.
func claimsOverCells(list []Claim) (joined []Claim) {
	for _, c := range list {
		i := slices.IndexFunc(joined, func(other Claim) bool { return other.ID == c.ID })
		if i < 0 {
			joined = append(joined, c)
			continue
		}
		j := &joined[i]
		if j.Verdict != c.Verdict || j.Note != c.Note || j.Evidence != c.Evidence {
			var reasons Conditions
			for _, one := range []Claim{*j, c} {
				for reason := range strings.SplitSeq(one.Note, "; ") {
					reasons.DepartIf(one.Verdict == NotTested, reason)
				}
			}
			reasons.DepartIf(len(reasons.Departures) == 0, "the cells of the grid disagree")
			j.Evidence, j.Basis, j.SameDigits = "", "", nil
			*j = j.Under(reasons, false)
		}
		if j.Measured != c.Measured {
			j.Measured = "varies over the grid"
		}
	}
	return joined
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
