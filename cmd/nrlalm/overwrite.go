package main

import (
	"fmt"
	"os"
	"strings"
)

// checkOutputs refuses a call that would write over a file that it reads, under any name or link.
func (s *session) checkOutputs() error {
	type file struct{ role, path string }
	model, solution := s.call.paths()
	stub := strings.TrimSuffix(model, ".nl")
	inputs := []file{
		{"the model", model}, {"the file of options", s.options.file},
		{"the names of the constraints", stub + ".row"}, {"the names of the variables", stub + ".col"},
	}
	outputs := []file{{"output_file", s.options.output.file}}
	if s.savesSolution() {
		outputs = append(outputs, file{"the answer's file", solution})
	}
	for _, output := range outputs {
		written, err := os.Stat(output.path)
		if err != nil || !written.Mode().IsRegular() {
			continue
		}
		for _, input := range inputs {
			if read, err := os.Stat(input.path); err == nil && os.SameFile(written, read) {
				return fmt.Errorf("%s %s is %s, %s, which would be lost", output.role, output.path, input.role, input.path)
			}
		}
	}
	return nil
}
