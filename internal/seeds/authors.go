package seeds

// The seeds that the authors gave to NumPy. A [Generator] draws the same numbers from them.
const (
	// AuthorsMechanism gives B and U of Figure 5.1.
	AuthorsMechanism = 6101
	// AuthorsDirections gives that figure's steps.
	AuthorsDirections = 6201
	// AuthorsTable gives a set's sample, split and instance in Table 5.1, each from a new
	// generator.
	AuthorsTable = 20260731
)

// Stochastic holds the authors' seeds for one set of Figure 5.2.
type Stochastic struct {
	WarmStart uint64
	// Samples is for the first repeat. Each later one adds 1.
	Samples uint64
}

// AuthorsStochastic returns the authors' seeds for a set of Figure 5.2, if it is one.
func AuthorsStochastic(set string) (_ Stochastic, ok bool) {
	switch set {
	case "covtype":
		return Stochastic{20273001, 20420001}, true
	case "mnist":
		return Stochastic{20273002, 20430001}, true
	}
	return Stochastic{}, false
}
