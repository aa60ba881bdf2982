package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"unicode"
)

// assignment is an option's name with the text given for it.
type assignment struct{ name, value, source string }

// readOptions applies the option file, the environment and the command line, in that
// order. It returns a warning for each name that it does not know.
func (c call) readOptions(getenv func(string) string) (o options, warnings []string, err error) {
	o = defaultOptions()
	table := o.table()
	find := func(name string) int { return slices.IndexFunc(table, func(o option) bool { return o.name == name }) }
	given, err := c.assignments(getenv, func(name string) bool { return find(strings.ToLower(name)) >= 0 })
	if err != nil {
		return o, nil, err
	}
	for _, a := range given {
		i := find(a.name)
		if i < 0 {
			// Pyomo gives each option twice.
			if warning := fmt.Sprintf("the option %q is ignored; -= lists those that apply", a.name); !slices.Contains(warnings, warning) {
				warnings = append(warnings, warning)
			}
		} else if err := table[i].set(a.value); err != nil {
			return o, nil, fmt.Errorf("%s is %q %s: %w", a.name, a.value, a.source, err)
		}
	}
	return o, warnings, nil
}

// assignments gathers those of every source, the weakest first.
func (c call) assignments(getenv func(string) string, known func(name string) bool) (given []assignment, err error) {
	for _, program := range slices.Compact([]string{name, c.program}) {
		variable := program + "_options"
		words, err := split(getenv(variable))
		if err != nil {
			return nil, fmt.Errorf("$%s: %w", variable, err)
		}
		given = append(given, pair(words, "in $"+variable, known)...)
	}
	given = append(given, pair(c.words, "on the command line", known)...)

	path := ""
	for _, a := range given {
		if a.name == optionFile {
			path = a.value
		}
	}
	if path == "" {
		return given, nil
	}
	inFile, err := readOptionFile(path, known)
	return append(inFile, given...), err
}

func readOptionFile(path string, known func(name string) bool) (given []assignment, err error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", optionFile, err)
	}
	if slices.Contains(content, 0) {
		return nil, fmt.Errorf("%s: %s is not UTF-8 text", optionFile, path)
	}
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "").Replace(string(content))
	for i, line := range strings.Split(text, "\n") {
		place := fmt.Sprintf("line %d of %s", i+1, path)
		words, err := split(line)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", place, err)
		}
		given = append(given, pair(words, "in "+place, known)...)
	}
	return given, nil
}

// split cuts text at the blanks outside quotes, and leaves the quotes in. A quote
// counts only at the start of a word or a value. A word that starts with # begins a comment.
func split(text string) (words []string, err error) {
	var word strings.Builder
	quote, previous, inComment := rune(0), ' ', false
	for _, r := range text + "\n" {
		switch {
		case inComment:
			inComment = r != '\n'
			continue
		case quote != 0:
			if word.WriteRune(r); r == quote {
				quote = 0
			}
		case unicode.IsSpace(r), r == '#' && word.Len() == 0:
			if inComment = r == '#'; word.Len() > 0 {
				words = append(words, word.String())
				word.Reset()
			}
		default:
			if (r == '"' || r == '\'') && (word.Len() == 0 || previous == '=') {
				quote = r
			}
			word.WriteRune(r)
		}
		previous = r
	}
	if quote != 0 {
		return nil, errors.New("a quote is not closed")
	}
	return words, nil
}

// pair reads words as name=value, name value or name = value. JuMP gives a bare name
// for an empty value, so a name takes no word that is itself an option.
func pair(words []string, source string, known func(name string) bool) (given []assignment) {
	next := func() (word string) {
		word, words = words[0], words[1:]
		return word
	}
	for len(words) > 0 {
		name, value, hasSign := strings.Cut(next(), "=")
		if !hasSign && len(words) > 0 && strings.HasPrefix(words[0], "=") {
			value = next()[1:]
		} else if before, after, isTwoWords := strings.Cut(strings.TrimSpace(name), " "); !hasSign && isTwoWords {
			name, value = before, after
		}
		if value == "" && len(words) > 0 && !known(words[0]) && (isQuoted(words[0]) || !strings.Contains(words[0], "=")) {
			value = next()
		}
		if value = strings.TrimSpace(value); isQuoted(value) {
			value = value[1 : len(value)-1]
		}
		given = append(given, assignment{strings.ToLower(strings.TrimSpace(name)), value, source})
	}
	return given
}

func isQuoted(text string) bool {
	return len(text) >= 2 && text[0] == text[len(text)-1] && (text[0] == '"' || text[0] == '\'')
}
