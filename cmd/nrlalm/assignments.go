package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"unicode"
)

// assignment is an option's name with the text given for it.
type assignment struct{ name, value, source string }

// ipoptFile is the file of options that IPOPT reads unasked.
const ipoptFile = "ipopt.opt"

// readOptions applies the options of every source. It returns warnings of what it ignores.
func (c call) readOptions(getenv func(string) string) (o options, warnings []string, err error) {
	given, err := c.assignments(getenv)
	if err != nil {
		return o, nil, err
	}
	return c.apply(given)
}

// apply is readOptions for the given assignments, the weakest first, and the file that they name.
func (c call) apply(given []assignment) (o options, warnings []string, err error) {
	o = c.defaultOptions()
	table := o.table()
	if o.file, warnings = c.optionFile(given); o.file != "" {
		inFile, err := readOptionFile(o.file)
		if err != nil {
			return o, nil, err
		}
		if c.asIPOPT() { // for which the file outranks every other source, and its first line the later ones
			slices.Reverse(inFile)
			given = append(given, inFile...)
		} else {
			given = slices.Concat(inFile, given)
		}
		warnings = warnOfRepeats(inFile)
	}
	var ignored []string
	for _, a := range given {
		honoured, err := o.set(table, a)
		if err != nil {
			return o, nil, fmt.Errorf("%s is %q %s: %w", a.name, a.value, a.source, err)
		}
		if !honoured && !slices.Contains(ignored, a.name) { // Pyomo gives each option twice
			ignored = append(ignored, a.name)
		}
	}
	return o, append(warnOfIgnored(ignored), warnings...), o.check()
}

// assignments gathers those of the environment and the command line, the weakest first.
func (c call) assignments(getenv func(string) string) (given []assignment, err error) {
	for _, program := range slices.Compact([]string{name, c.program}) {
		variable := program + "_options"
		words, err := split(getenv(variable))
		if err != nil {
			return nil, fmt.Errorf("$%s: %w", variable, err)
		}
		given = append(given, pair(words, "in $"+variable)...)
	}
	return append(given, pair(c.words, "on the command line")...), nil
}

// optionFile returns the file of options that is to be read, if there is one.
func (c call) optionFile(given []assignment) (path string, warnings []string) {
	named := false
	for _, a := range given {
		if a.name == optionFile {
			path, named = a.value, true
		}
	}
	switch {
	case path != "" && c.asIPOPT() && isMissing(path): // IPOPT goes on without it
		return "", []string{fmt.Sprintf("%s is ignored, as there is no file %s", optionFile, path)}
	case named || c.inLibrary && !c.asIPOPT() || !isFile(ipoptFile):
		return path, nil
	case !c.asIPOPT():
		return "", []string{fmt.Sprintf("%s is ignored without %s=%[1]s", ipoptFile, optionFile)}
	}
	return ipoptFile, nil
}

// warnOfRepeats names the options to which a file gives two values, as IPOPT does. The weakest come first.
func warnOfRepeats(inFile []assignment) (warnings []string) {
	counts, warned := map[string]assignment{}, map[string]bool{}
	for _, a := range slices.Backward(inFile) {
		if winner, repeated := counts[a.name]; !repeated {
			counts[a.name] = a
		} else if a.value != winner.value && !warned[a.name] {
			warned[a.name] = true
			warnings = append(warnings, fmt.Sprintf("%s %q %s is ignored, as it is %q %s", a.name, a.value, a.source, winner.value, winner.source))
		}
	}
	return warnings
}

func isMissing(path string) bool {
	_, err := os.Stat(path)
	return errors.Is(err, os.ErrNotExist)
}

func readOptionFile(path string) (given []assignment, err error) {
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
		given = append(given, pair(words, "in "+place)...)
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
func pair(words []string, source string) (given []assignment) {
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
		if value == "" && len(words) > 0 && !isOption(words[0]) && (isQuoted(words[0]) || !strings.Contains(words[0], "=")) {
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

// optionNames are those of the table.
var optionNames = sync.OnceValue(func() (names []string) {
	for _, option := range new(options).table() {
		names = append(names, option.name)
	}
	return names
})

func isOption(name string) bool { return slices.Contains(optionNames(), strings.ToLower(name)) }
