package main

import (
	"fmt"
	"strings"
)

// The parts of the output, in order.
const (
	ofSettings = iota
	ofProvenance
	ofVerdicts
	ofResults
	ofTimes
)

var headings = [...]string{"Settings and data", "Provenance", "Verdicts", "Iterations and other results", "Times, as B over A with a 95% interval"}

// findings is the whole output.
type findings [len(headings)]part

// part is the lines under one heading.
type part struct {
	lines []string
	// compared counts the things looked at, and differences those that fail the comparison.
	compared, differences int
}

// note adds a line that does not change the exit code.
func (p *part) note(format string, args ...any) {
	p.lines = append(p.lines, "  "+fmt.Sprintf(format, args...))
}

// differ adds a line that does.
func (p *part) differ(format string, args ...any) {
	p.lines, p.differences = append(p.lines, "! "+fmt.Sprintf(format, args...)), p.differences+1
}

func (f *findings) differences() (count int) {
	for _, p := range f {
		count += p.differences
	}
	return count
}

func (f *findings) String() string {
	var text strings.Builder
	for i, p := range f {
		if len(p.lines) == 0 && p.compared == 0 {
			p.note("nothing to compare")
		} else if len(p.lines) == 0 {
			p.note("the same, in all %d", p.compared)
		}
		fmt.Fprintf(&text, "\n%s\n%s\n", headings[i], strings.Join(p.lines, "\n"))
	}
	if f.differences() == 0 {
		return text.String() + "\nThe runs agree.\n"
	}
	return text.String() + "\nThe runs differ in the lines marked with !.\n"
}
