// Package methods lists the methods that the experiments race and the command offers. To
// enter one for good, add it to list. Package race enters one from outside.
package methods

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/cmd/settings"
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

	AutoLimited  Name = "auto-limited-memory"
	IPOPTLimited Name = "ipopt-limited-memory"
)

// Method is all that is known of a method. Each constructor that it has enters it in some
// experiments, and its settings there are those that the constructor reads.
type Method struct {
	Name  Name
	Label string
	// Style is an index into the styles of package plots.
	Style int

	// exact enters it in [Deterministic], and in [General] unless general does so in another form.
	exact, general constructor
	// limit is its limit on iterations. Zero means [LimitSetting].
	limit settings.Setting
	// OnRequest keeps it out of the timed races unless -methods names it.
	OnRequest bool
	// NoHessian leaves a model's second derivatives unused.
	NoHessian bool

	// sampled enters it in [Stochastic].
	sampled func(*settings.Reader, Contest) Planned
	// Knob is what readers call the first setting that sampled reads, which governs its step.
	Knob string
	// Multiples holds those of that setting's default that the tuning audit tries.
	Multiples []float64

	// Command is the shell command of an outside program.
	Command string
}

// settings returns those that a constructor has read.
func (m Method) settings(r settings.Reader) settings.Table {
	if m.Command != "" {
		r.Read = append(r.Read, settings.Any(string(m.Name)))
	}
	return r.Read.Of(string(m.Name))
}

// list is in the order of the paper's tables. Methods that never meet may share a style.
var list = []Method{
	{Name: NRLALM, Label: "NR-LALM", Style: 0, exact: adaptive(false), sampled: spider(false), Knob: "β", Multiples: around},
	{Name: SOC, Label: "NR-LALM+SOC", Style: 1, exact: adaptive(true), sampled: spider(true), Knob: "β", Multiples: around},
	{Name: LAL, Label: "L-AL", Style: 2, exact: newLAL},
	{Name: IPOPT, Label: "IPOPT", Style: 3, exact: paperIPOPT, general: stockIPOPT},
	{Name: Auto, Label: "auto (ours)", Style: 4, exact: newAuto, general: newAuto},
	{Name: Fixed, Label: "NR-LALM, fixed β", Style: 5, exact: fixed(false), limit: fixedLimit, OnRequest: true},
	{Name: SOCFixed, Label: "NR-LALM+SOC, fixed β", Style: 6, exact: fixed(true), limit: fixedLimit, OnRequest: true},
	{Name: AutoLimited, Label: "auto, no Hessian", Style: 5, general: newAuto, NoHessian: true},
	{Name: IPOPTLimited, Label: "IPOPT, no Hessian", Style: 6, general: stockIPOPT, NoHessian: true},
	{Name: MLALM, Label: "MLALM", Style: 2, sampled: newMLALM, Knob: "step scale", Multiples: below},
	{Name: SSQP, Label: "S-SQP", Style: 3, sampled: newSSQP, Knob: "L", Multiples: below},
}

func (m Method) name() Name { return m.Name }

// noStyle is a guest's, for which a figure finds one.
const noStyle = -1

// entry returns the method of this name. A guest has none in the list, and stands for itself.
func (n Name) entry() Method {
	if i := slices.IndexFunc(list, func(m Method) bool { return m.Name == n }); i >= 0 {
		return list[i]
	}
	return Method{Name: n, Label: string(n), Style: noStyle}
}

// Guest reports whether the method is a user's own. A guest enters no claim.
func (n Name) Guest() bool { return n.Style() == noStyle }

// Label returns the method's name for readers.
func (n Name) Label() string { return n.entry().Label }

// Style returns the method's style in figures, which is negative for a guest.
func (n Name) Style() int { return n.entry().Style }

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

type named interface{ name() Name }

// Names returns those of the methods, as flags have them.
func Names[M named](list []M) (names []string) {
	for _, m := range list {
		names = append(names, string(m.name()))
	}
	return names
}

// Select returns the methods with the given names, in the order of the list.
func Select[M named](list []M, names []string) ([]M, error) {
	known := Names(list)
	for _, name := range names {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("unknown method %q: choose from %s", name, strings.Join(known, ", "))
		}
	}
	return slices.DeleteFunc(slices.Clone(list), func(m M) bool { return !slices.Contains(names, string(m.name())) }), nil
}

// Choose returns the methods that race: those that -methods names, or else all that need no
// request, and every guest.
func Choose[M named](builtIn, guests []M, names []string) ([]M, error) {
	known := slices.Concat(builtIn, guests)
	if names == nil {
		return slices.DeleteFunc(known, func(m M) bool { return m.name().entry().OnRequest }), nil
	}
	return Select(known, slices.Concat(names, Names(guests)))
}

// CheckGuests returns an error unless each has a usable name that no other method has.
func CheckGuests[M named](guests []M) error {
	// A guest's name goes into paths, flags, TeX and spreadsheets, so it is kept inert in all.
	guestName := regexp.MustCompile(`^[a-z][a-z0-9_+-]{0,31}$`)
	for i, guest := range guests {
		switch name := guest.name(); {
		case !guestName.MatchString(string(name)):
			return fmt.Errorf("%q cannot name a method: use a lower-case letter, and then up to 31 of those, digits and _+-", name)
		case !name.Guest() || slices.ContainsFunc(guests[:i], func(m M) bool { return m.name() == name }):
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
