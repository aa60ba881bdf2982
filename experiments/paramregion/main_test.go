package main

import (
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

func TestKnownRegions(t *testing.T) {
	base, _ := scan(nil, false)
	corrected, _ := scan(nil, true)
	certified := certifier(nil)
	check.Equal(t, "NR-LALM", base, region{"nr-lalm", 105_032, 0})
	check.Equal(t, "SOC", corrected, region{"nr-lalm-soc", 366_248, 366_248 - 105_032})
	check.Equal(t, "(0.002, 20000) is in both", certified(0.002, 20_000, false) && certified(0.002, 20_000, true), true)
	check.Equal(t, "(0.004, 30000) is only in SOC's", !certified(0.004, 30_000, false) && certified(0.004, 30_000, true), true)
}
