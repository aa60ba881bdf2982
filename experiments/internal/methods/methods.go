// Package methods lists the methods that the experiments race, with their settings. To
// enter one for good, add it to identities, and to Deterministic or Stochastic. Package
// race enters one from outside.
package methods

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/experiments/internal/settings"
	"github.com/nrlalm/nrlalm/plots"
)

// Name is a method's name in flags and CSV files.
type Name string

// The methods that the claims and audits refer to.
const (
	NRLALM   Name = "nr-lalm"
	SOC      Name = "nr-lalm-soc"
	Fixed    Name = "nr-lalm-fixed"
	SOCFixed Name = "nr-lalm-soc-fixed"
	LAL      Name = "l-al"
	IPOPT    Name = "ipopt"
	Auto     Name = "auto"
	MLALM    Name = "mlalm"
	SSQP     Name = "s-sqp"
)

// Identity is how a method is named and drawn.
type Identity struct {
	Name  Name
	Label string
	// Style is an index into the styles of package plots.
	Style int
}

var identities = []Identity{
	{NRLALM, "NR-LALM", 0}, {SOC, "NR-LALM+SOC", 1}, {LAL, "L-AL", 2}, {IPOPT, "IPOPT", 3}, {Auto, "auto (ours)", 4},
	{Fixed, "NR-LALM, fixed β", 5}, {SOCFixed, "NR-LALM+SOC, fixed β", 6},
	{MLALM, "MLALM", 2}, {SSQP, "S-SQP", 3}, // these never meet L-AL and IPOPT
}

func (id Identity) identity() Identity { return id }

// Identity returns how the method is shown. A guest's name stands for itself.
func (n Name) Identity() Identity {
	if i := slices.IndexFunc(identities, func(id Identity) bool { return id.Name == n }); i >= 0 {
		return identities[i]
	}
	return Identity{Name: n, Label: string(n), Style: plots.Unused}
}

// Guest reports whether the method is a user's own. A guest enters no claim.
func (n Name) Guest() bool { return n.Identity().Style == plots.Unused }

// Label returns the method's name for readers.
func (n Name) Label() string { return n.Identity().Label }

// Series returns an empty series in the method's name and style.
func (n Name) Series(stroke plots.Stroke) plots.Series {
	id := n.Identity()
	return plots.Series{Name: id.Label, Style: id.Style, Stroke: stroke}
}

// Variant returns the name of NR-LALM with or without the correction.
func Variant(soc bool) Name {
	if soc {
		return SOC
	}
	return NRLALM
}

// Changes returns the -set flags on which the results of some methods rest.
func Changes(used settings.Used, names ...Name) []string {
	methods := make([]string, len(names))
	for i, name := range names {
		methods[i] = string(name)
	}
	return used.On(methods...).Changes()
}

type identified interface{ identity() Identity }

// Select returns the methods with the given names, in the order of the list.
func Select[M identified](list []M, names []string) ([]M, error) {
	var known []string
	for _, m := range list {
		known = append(known, string(m.identity().Name))
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("unknown method %q: choose from %s", name, strings.Join(known, ", "))
		}
	}
	return slices.DeleteFunc(slices.Clone(list), func(m M) bool { return !slices.Contains(names, string(m.identity().Name)) }), nil
}

// A guest's name goes into paths, flags, TeX and spreadsheets, so it is kept inert in all.
var guestName = regexp.MustCompile(`^[a-z][a-z0-9_+-]{0,31}$`)

// CheckGuests returns an error unless each has a usable name that no other method has.
func CheckGuests[M identified](guests []M) error {
	for i, guest := range guests {
		switch name := guest.identity().Name; {
		case !guestName.MatchString(string(name)):
			return fmt.Errorf("%q cannot name a method: use a lower-case letter, and then up to 31 of those, digits and _+-", name)
		case !name.Guest() || slices.ContainsFunc(guests[:i], func(m M) bool { return m.identity().Name == name }):
			return fmt.Errorf("there is already a method named %s", name)
		}
	}
	return nil
}

// SettingsOf returns the settings of all the methods.
func SettingsOf[M interface{ Settings() settings.Table }](list []M) (table settings.Table) {
	for _, m := range list {
		table = append(table, m.Settings()...)
	}
	return table
}
