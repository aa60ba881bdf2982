package cli

import (
	"errors"
	"flag"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// List declares a flag for names separated by commas.
func List(flags *flag.FlagSet, names *[]string, name, usage string) {
	flags.Func(name, usage, func(text string) error {
		*names = strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ' ' })
		if len(*names) == 0 {
			return errors.New("the list is empty")
		}
		return nil
	})
}

// Repeated declares a flag that may be given many times. Each value must pass check,
// unless that is nil.
func Repeated(flags *flag.FlagSet, values *[]string, name, usage string, check func(string) error) {
	flags.Func(name, usage, func(text string) error {
		if *values = append(*values, text); check != nil {
			return check(text)
		}
		return nil
	})
}

// Choice declares a flag that takes one of a few words.
func Choice[T ~string](flags *flag.FlagSet, value *T, name, usage string, choices ...T) {
	flags.Func(name, usage, func(text string) error {
		if *value = T(text); !slices.Contains(choices, *value) {
			return fmt.Errorf("choose from %v", choices)
		}
		return nil
	})
}

// Count declares a flag for a whole number from 1 to limit.
func Count(flags *flag.FlagSet, value *int, name, usage string, limit int) {
	flags.Func(name, usage, func(text string) (err error) {
		if *value, err = strconv.Atoi(text); err != nil || *value < 1 || *value > limit {
			return fmt.Errorf("it must be a whole number from 1 to the limit of %d", limit)
		}
		return nil
	})
}
