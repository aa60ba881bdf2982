package lal

import (
	"math"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

func TestAcceptance(t *testing.T) {
	const noise = 64 * 0x1p-52
	check.Equal(t, "a rise just under 1.5·2 − 1", descends(0, 1.999, 2, 1), true)
	check.Equal(t, "a rise just over", descends(0, 2.001, 2, 1), false)
	check.Equal(t, "a rise within the noise", descends(0, 0.9*noise, 0, 0), true)
	check.Equal(t, "a rise beyond the noise", descends(0, 1.1*noise, 0, 0), false)
	check.Equal(t, "−Inf", descends(0, math.Inf(-1), 0, 0), false)
}
