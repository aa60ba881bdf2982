package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
)

// fact is one thing that a folder says of itself.
type fact struct {
	name, value string
	// absent is what to show for a folder that does not say it.
	absent string
}

func settingsOf(m harness.Manifest) []fact {
	var facts []fact
	for _, f := range m.Settings.Flags() {
		facts = append(facts, fact{f.Name, f.Value, "the default"})
	}
	for _, u := range m.Used {
		if u.ChangedBy != "" {
			values := strings.Join(settings.Axis{Numbers: u.Values}.Labels(), ",")
			facts = append(facts, fact{u.FullName(), values, cmp.Or(u.Formula, settings.Format(u.Paper))})
		}
	}
	for _, guest := range m.Guests {
		facts = append(facts, fact{"method " + guest, "raced", "absent"})
	}
	for _, data := range m.Data {
		facts = append(facts, fact{"data " + data.Name, strings.TrimSpace(fmt.Sprintf("%s %.12s", data.Origin, data.SHA256)), "absent"})
	}
	return append(facts, fact{name: "draws", value: m.Settings.DescribeDraws()})
}

func provenanceOf(m harness.Manifest) []fact {
	facts := []fact{
		{name: "commit", value: m.Machine.Commit}, {name: "build", value: fmt.Sprintf("%.12s", m.Build)},
		{name: "Go", value: m.Machine.Go}, {name: "system", value: m.Machine.System}, {name: "kernels", value: m.Machine.Kernels},
		{name: "CPU", value: fmt.Sprintf("%s, %d cores", m.Machine.CPU, m.Machine.Cores)},
		{name: "memory", value: m.Machine.Memory.String()}, {name: "IPOPT", value: cmp.Or(m.IPOPT, "none")},
		{name: "format", value: fmt.Sprint(m.Format)},
	}
	for _, cut := range m.Cuts {
		facts = append(facts, fact{fmt.Sprintf("the cut %q", cut), "made", "not made"})
	}
	return facts
}

// changes calls report for each fact that differs, and returns how many there are in all.
func changes(a, b []fact, report func(name, inA, inB string)) int {
	names := record.GroupBy(slices.Concat(a, b), func(f fact) string { return f.name })
	for _, group := range names {
		in := func(facts []fact) string {
			if i := slices.IndexFunc(facts, func(f fact) bool { return f.name == group.Key }); i >= 0 {
				return facts[i].value
			}
			return group.Rows[0].absent
		}
		if in(a) != in(b) {
			report(group.Key, in(a), in(b))
		}
	}
	return len(names)
}

func (f *findings) compareManifests(a, b harness.Manifest) {
	f[ofSettings].compared += changes(settingsOf(a), settingsOf(b), func(name, inA, inB string) {
		f[ofSettings].differ("%s: %s: %s → %s", a.Program, name, inA, inB)
	})
	f[ofProvenance].compared += changes(provenanceOf(a), provenanceOf(b), func(name, inA, inB string) {
		f[ofProvenance].note("%s: %s: %s → %s", a.Program, name, inA, inB)
	})
}

func (p *part) compareClaims(a, b harness.Folder) error {
	inA, errA := a.Claims()
	inB, errB := b.Claims()
	verdicts := func(list []harness.Claim) []fact {
		return record.Column(list, func(c harness.Claim) fact { return fact{c.ID, string(c.Verdict), "absent"} })
	}
	p.compared += changes(verdicts(inA), verdicts(inB), func(id, before, after string) {
		if i := slices.IndexFunc(inB, func(c harness.Claim) bool { return c.ID == id }); i >= 0 {
			after += " (" + cmp.Or(inB[i].Note, "measured: "+inB[i].Measured) + ")"
		}
		p.differ("%s: %s: %s → %s", a.Manifest.Program, id, before, after)
	})
	return cmp.Or(errA, errB)
}
