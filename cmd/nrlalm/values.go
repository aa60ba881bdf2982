package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// setter stores an option's value, or says what the value must be.
type setter func(text string) error

// parseNumber also reads Fortran's 1d-8, as IPOPT does. It returns NaN for other text.
func parseNumber(text string) float64 {
	number, err := strconv.ParseFloat(strings.Replace(strings.ToLower(text), "d", "e", 1), 64)
	if err != nil {
		return math.NaN()
	}
	return number
}

// numberWhere takes the numbers that pass a test, which the words describe.
func numberWhere(field *float64, words string, passes func(float64) bool) setter {
	return func(text string) error {
		if *field = parseNumber(text); math.IsNaN(*field) || !passes(*field) {
			return errors.New("it must be " + words)
		}
		return nil
	}
}

func number(field *float64) setter {
	return numberWhere(field, "a number", func(float64) bool { return true })
}

func positive(field *float64) setter {
	return numberWhere(field, "a positive number", func(v float64) bool { return v > 0 && !math.IsInf(v, 1) })
}

func upToHalf(field *float64) setter {
	return numberWhere(field, "above 0 and at most 0.5", func(v float64) bool { return v > 0 && v <= 0.5 })
}

func nonzero(field *float64) setter {
	return numberWhere(field, "a number other than 0", func(v float64) bool { return v != 0 && !math.IsInf(v, 0) })
}

// orZero is positive, but also takes 0, for which it stores the given value.
func orZero(field *float64, zero float64) setter {
	return func(text string) error {
		if parseNumber(text) == 0 {
			*field = zero
		} else if positive(field)(text) != nil {
			return errors.New("it must be 0 or a positive number")
		}
		return nil
	}
}

// whole also takes 100.0 and 1e3, which Python and Julia make of a float.
func whole(field *int, least, most int) setter {
	return func(text string) error {
		number := parseNumber(text)
		if number != math.Trunc(number) || number < float64(least) || number > float64(most) {
			return fmt.Errorf("it must be a whole number from %d to %d", least, most)
		}
		*field = int(number)
		return nil
	}
}

func seconds(field *time.Duration) setter {
	const century = 100 * 365 * 24 * time.Hour // stands for IPOPT's 1e20, which overflows
	return func(text string) error {
		number := parseNumber(text)
		if !(number > 0) {
			return errors.New("it must be a positive number of seconds")
		}
		*field = time.Duration(math.Ceil(min(number, century.Seconds()) * float64(time.Second)))
		return nil
	}
}

func choice[Name ~string](field *Name, choices ...Name) setter {
	return func(text string) error {
		if *field = Name(strings.ToLower(text)); !slices.Contains(choices, *field) {
			return errors.New("choose from " + list(choices))
		}
		return nil
	}
}

func list[Name ~string](names []Name) string {
	words := make([]string, len(names))
	for i, name := range names {
		words[i] = string(name)
	}
	return strings.Join(words, ", ")
}

func yesOrNo(field *bool) setter {
	return func(text string) error {
		var word string
		err := choice(&word, "yes", "no")(text)
		*field = word == "yes"
		return err
	}
}

func text(field *string) setter {
	return func(text string) error {
		*field = text
		return nil
	}
}
