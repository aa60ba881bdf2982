package harness

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// Bytes is an amount of memory or data. As a flag it is written 512M, 16G or 1.5T.
type Bytes int64

// Units of Bytes.
const (
	MiB Bytes = 1 << 20
	GiB Bytes = 1 << 30
)

// String rounds the amount for reading.
func (b Bytes) String() string {
	if b >= GiB {
		return fmt.Sprintf("%.1f GiB", float64(b)/float64(GiB))
	}
	return fmt.Sprintf("%.1f MiB", float64(b)/float64(MiB))
}

// Flag returns the amount as Set, and Slurm, read it.
func (b Bytes) Flag() string { return fmt.Sprintf("%dM", b/MiB) }

// Set implements flag.Value.
func (b *Bytes) Set(text string) error {
	text = strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(text), "B"), "I")
	for i, unit := range []string{"M", "G", "T"} {
		number, hasUnit := strings.CutSuffix(text, unit)
		if value, err := strconv.ParseFloat(number, 64); hasUnit && err == nil && 0 < value && value < 1e6 {
			*b = max(MiB, Bytes(value*float64(MiB<<(10*i))))
			return nil
		}
	}
	return errors.New("write an amount such as 512M or 16G")
}
