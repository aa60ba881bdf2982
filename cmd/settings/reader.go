package settings

import "slices"

// Reader gives a method its settings, and notes which it asks for. A method's table is
// therefore what it reads, no more and no less.
type Reader struct {
	// Values holds those for this method, from [Values.For].
	Values Values
	// Read is the settings asked for so far.
	Read Table
}

// Float returns a setting's number. That of a derived setting is 0 unless it was given.
func (r *Reader) Float(s Setting) float64 {
	if !slices.Contains(r.Read, s) {
		r.Read = append(r.Read, s)
	}
	return s.In(r.Values)
}

// Int is Float for a whole number.
func (r *Reader) Int(s Setting) int { return int(r.Float(s)) }
