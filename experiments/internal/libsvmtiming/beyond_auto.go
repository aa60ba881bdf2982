package libsvmtiming

import (
	"fmt"
	"slices"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
)

var rivals = []methods.Name{methods.NRLALM, methods.SOC, methods.LAL, methods.IPOPT}

// autoSections compares this project's own method with the paper's.
func autoSections(races []setRuns) []harness.Section {
	var ratios []float64
	wins, synthetic := 0, 0
	for _, r := range races {
		auto, soc := r.Median(methods.Auto), r.Median(methods.SOC)
		if !record.Finite(auto) || !record.Finite(soc) {
			continue
		}
		ratios = append(ratios, soc/auto)
		if !slices.ContainsFunc(rivals, func(m methods.Name) bool { return r.Median(m) <= auto }) {
			wins++
		}
		if r.Origin == datasets.Synthetic {
			synthetic++
		}
	}
	if len(ratios) == 0 {
		return nil
	}
	return []harness.Section{{
		Part: harness.Beyond, Title: "auto in the timing table",
		Finding: fmt.Sprintf("auto is the fastest method on %d of the %d rows where it and NR-LALM+SOC both finish (%d "+
			"synthetic), and %.2f times as fast as NR-LALM+SOC in geometric mean.", wins,
			len(ratios), synthetic, record.GeometricMean(ratios)),
	}}
}
