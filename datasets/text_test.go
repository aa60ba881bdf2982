package datasets

import (
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

// A line end that is planted among bytes already searched shows whether they are searched again.
func TestALongLineIsSearchedOnce(t *testing.T) {
	split := splitLines(&stickyReader{})
	advance := func(text string) int {
		n, _, err := split([]byte(text), false)
		check.OK(t, err)
		return n
	}
	check.Equal(t, "without a line end", advance("abcd"), 0)
	check.Equal(t, "with one in the old bytes", advance("a\ncdef"), 0)
	check.Equal(t, "with one in the new bytes", advance("abcdef\ng\n"), 7)
	check.Equal(t, "on the next line", advance("g\n"), 2)
}
