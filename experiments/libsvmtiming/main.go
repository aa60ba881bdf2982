// Libsvmtiming makes Table 5.1: the time that each method takes to reach R² ≤ 1e-8 on
// constrained logistic regression. Its code is a package, so that package race can add methods to it.
package main

import "github.com/nrlalm/nrlalm/experiments/internal/libsvmtiming"

func main() { libsvmtiming.Program().Main() }
