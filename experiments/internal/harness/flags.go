package harness

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

// Repeatable is the value of a flag that keeps all that it is given. Any other flag is
// refused if it comes twice with different values.
type Repeatable func(string) error

// Set takes one more value.
func (r Repeatable) Set(text string) error { return r(text) }

// String returns no default.
func (Repeatable) String() string { return "" }

// once is a flag that takes one value.
type once struct {
	flag.Value
	given *string
}

func (o *once) Set(text string) error {
	if o.given != nil && *o.given != text {
		return fmt.Errorf("it takes one value, and was already given %q", *o.given)
	}
	o.given = &text
	return o.Value.Set(text)
}

func (o *once) IsBoolFlag() bool { return IsSwitch(o.Value) }

// IsSwitch reports whether a flag stands without a value.
func IsSwitch(value flag.Value) bool {
	boolean, ok := value.(interface{ IsBoolFlag() bool })
	return ok && boolean.IsBoolFlag()
}

// parserOf returns the same flags, but so that a later value cannot replace an earlier one.
func parserOf(flags *flag.FlagSet) *flag.FlagSet {
	parser := flag.NewFlagSet(flags.Name(), flag.ContinueOnError)
	parser.SetOutput(io.Discard)
	flags.VisitAll(func(f *flag.Flag) {
		value := f.Value
		if _, repeatable := value.(Repeatable); !repeatable {
			value = &once{Value: value}
		}
		parser.Var(value, f.Name, f.Usage)
	})
	return parser
}

// ListFlag declares a flag for names separated by commas. If it is repeated, the lists are joined.
func ListFlag(flags *flag.FlagSet, names *[]string, name, usage string) {
	flags.Var(Repeatable(func(text string) error {
		more := strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ' ' })
		if len(more) == 0 {
			return errors.New("the list is empty")
		}
		for _, one := range more {
			if !slices.Contains(*names, one) {
				*names = append(*names, one)
			}
		}
		return nil
	}), name, usage)
}

// RepeatedFlag declares a flag that may be given many times. Each value must pass check,
// unless that is nil.
func RepeatedFlag(flags *flag.FlagSet, values *[]string, name, usage string, check func(string) error) {
	flags.Var(Repeatable(func(text string) error {
		if *values = append(*values, text); check != nil {
			return check(text)
		}
		return nil
	}), name, usage)
}

// ChoiceFlag declares a flag that takes one of a few words.
func ChoiceFlag[T ~string](flags *flag.FlagSet, value *T, name, usage string, choices ...T) {
	flags.Func(name, usage, func(text string) error {
		if *value = T(text); !slices.Contains(choices, *value) {
			return fmt.Errorf("choose from %v", choices)
		}
		return nil
	})
}

// CountFlag declares a flag for a whole number from 1 to limit.
func CountFlag(flags *flag.FlagSet, value *int, name, usage string, limit int) {
	flags.Func(name, usage, func(text string) (err error) {
		if *value, err = strconv.Atoi(text); err != nil || *value < 1 || *value > limit {
			return fmt.Errorf("it must be a whole number from 1 to the limit of %d", limit)
		}
		return nil
	})
}
