package libsvmtiming

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/internal/seeds"
	"github.com/nrlalm/nrlalm/plots"
	"github.com/nrlalm/nrlalm/problems/logistic"
)

// This audit asks which gaps in the table are larger than the noise of having drawn
// one random instance.

const (
	instancesFile = "instances.csv"
	// widestStandIn is the most columns of a stand-in that the quick profile spends this audit on.
	widestStandIn = 100_000
)

// instanceRun is one row of instances.csv.
type instanceRun struct {
	harness.DataSet
	Method   methods.Name `csv:"method" doc:"The method."`
	Instance int          `csv:"instance" doc:"The random instance, from 0."`
	Seed     uint64       `csv:"seed" doc:"Its seed."`
	Ending   untimedEnd
}

func (instanceRun) About() string {
	return "One method on one of several random instances of a data set."
}

func (x *auditPlan) planSeedAudit() {
	instances, largest := 30, math.MaxInt
	if x.Profile == harness.Quick {
		instances, largest = 10, 3_000_000
	}
	list := record.Where(x.entrants, func(m methods.Exact) bool { return m.Name != methods.IPOPT && m.Command == "" })
	var tasks []harness.Stored[[]instanceRun]
	for _, set := range x.sets {
		source := set.Source
		skippedIfQuick := source.Origin == datasets.User || source.Origin == datasets.Synthetic && source.Entry.Dim > widestStandIn
		if x.NoAudit || set.Nonzeros > largest || len(list) == 0 || skippedIfQuick && x.Profile == harness.Quick {
			continue
		}
		tasks = append(tasks, harness.Add(x.Plan, harness.Task[[]instanceRun]{
			Group: auditGroup(source), Name: "instances", Stage: harness.Parallel, Memory: set.DataMemory(),
			Key: fmt.Sprint(source.Identity(), instances, set.Nonzeros,
				record.Column(list, func(m methods.Exact) methods.Name { return m.Name })),
			Run: func(ctx context.Context) ([]instanceRun, error) {
				return x.solveInstances(ctx, source, instances, list)
			},
		}))
	}
	harness.WriteRows(x.Plan, instancesFile, tasks)
}

func (x *auditPlan) solveInstances(
	ctx context.Context, source datasets.Source, instances int, list []methods.Exact,
) (rows []instanceRun, _ error) {
	set, err := source.Load(ctx)
	if err != nil {
		return nil, err
	}
	for i := 0; i < instances && ctx.Err() == nil; i++ {
		seed := seeds.Derive(x.Seed, "instance", i)
		in, err := logistic.Draw(set, seed, logistic.Compact)
		if err != nil {
			return nil, err
		}
		for _, method := range list {
			_, end := solveUntimed(ctx, in, method)
			rows = append(rows, instanceRun{harness.DataSetOf(source), method.Name, i, seed, end})
		}
	}
	return rows, nil
}

func seedSections(folder harness.Folder, races []setRuns) ([]harness.Section, error) {
	rows, err := record.Read[instanceRun](folder.Path(instancesFile))
	if err != nil || len(rows) == 0 {
		return nil, err
	}
	sets := record.GroupBy(rows, func(r instanceRun) harness.DataSet { return r.DataSet })
	var chart plots.BarChart
	compared, synthetic, socAhead, nrAhead := 0, 0, 0, 0
	for _, set := range sets {
		counts := map[methods.Name][]float64{}
		for _, method := range record.GroupBy(set.Rows, func(r instanceRun) methods.Name { return r.Method }) {
			own := record.Column(method.Rows, func(r instanceRun) float64 { return float64(r.Ending.Iterations) })
			counts[method.Key] = own
			chart.Add(set.Key.Title(), plots.SeriesOf(method.Key, plots.Points), record.Median(own), slices.Min(own), slices.Max(own))
		}
		if counts[methods.NRLALM] == nil || counts[methods.SOC] == nil || counts[methods.LAL] == nil {
			continue
		}
		baseline := slices.Min(counts[methods.LAL])
		compared++
		synthetic += oneIf(set.Key.Origin == datasets.Synthetic)
		socAhead += oneIf(slices.Max(counts[methods.SOC]) < baseline)
		nrAhead += oneIf(slices.Max(counts[methods.NRLALM]) < baseline)
	}
	section := harness.Section{
		Part: harness.Audit, Title: "Spread of iterations over instances", FigureName: "audit-instances", Data: []string{instancesFile},
		Figure: plots.BarFigure(chart.Panel("", plots.Axis{Label: "Iterations to R" + plots.Sup("2") + " ≤ 10" + plots.Sup("−8")})),
		Caption: fmt.Sprintf("The median and range over %d random instances of each set: its split, A and x₀. A failed run "+
			"counts at the iteration where it ended. The quick profile leaves out the sets with over three million "+
			"nonzeros, and the widest stand-ins.",
			rows[len(rows)-1].Instance+1),
	}
	if compared > 0 {
		section.Finding = fmt.Sprintf("Whatever the instance, NR-LALM+SOC takes fewer iterations than L-AL on %d of %d "+
			"sets (%d synthetic), and NR-LALM does on %d.", socAhead, compared, synthetic, nrAhead)
	}
	return append([]harness.Section{section}, typicalSections(races, rows)...), nil
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
