// Stochbudget draws Figure 5.2: the residual that each stochastic method reaches on a
// matched budget of sampled gradients. Its code is a package, so that package race can add methods to it.
package main

import "github.com/nrlalm/nrlalm/experiments/internal/stochbudget"

func main() { stochbudget.Program().Main() }
