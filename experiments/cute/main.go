// Cute races solvers on .nl models, by default those of the CUTE collection, and judges
// every answer by one rule. It is this project's own experiment, not the paper's.
package main

import "github.com/nrlalm/nrlalm/experiments/internal/runner"

func main() { runner.Program(nil).Main() }
