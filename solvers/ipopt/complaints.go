//go:build ipopt && cgo

package ipopt

import (
	"regexp"
	"strings"
)

// lacksMemory reports whether IPOPT's error messages tell of a failed allocation.
// MUMPS has three codes for one: −5 and −7 in its analysis, and −13 later.
var lacksMemory = regexp.MustCompile(
	`(?i)out of memory|not enough memory|MUMPS returned INFO\(1\) = ?-(5|7|13)\b|Error=-(5|7|13) returned from MUMPS`,
).MatchString

// sourcePosition is how the report of an exception begins.
var sourcePosition = regexp.MustCompile(`(?s)Exception of type: .*?Exception message: (.*? evaluated false: )?`)

// gist returns the start of IPOPT's error messages on one line, after a colon.
func gist(complaints string) string {
	const longest = 300
	complaints, _, _ = strings.Cut(complaints, "\n###") // the option's whole documentation follows
	text := []rune(strings.Join(strings.Fields(sourcePosition.ReplaceAllString(complaints, "")), " "))
	switch {
	case len(text) == 0:
		return ""
	case len(text) > longest:
		text = append(text[:longest], '…')
	}
	return ": " + string(text)
}
