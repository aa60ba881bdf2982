package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/plots"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/lalm"
)

const faultsFile = "faults.csv"

// fault is a mistake made on purpose, to show that the monitor can fail.
type fault string

const (
	linearizedUpdate fault = "multiplier update with c + Jp"
	halfUpdate       fault = "multiplier update with ρ/2"
	doubleStep       fault = "step twice too long"
	noCorrection     fault = "correction left out"
)

// faulty is Algorithm 2.1 with one fault.
type faulty struct {
	lalm.Fixed
	fault fault
}

func (m faulty) Solve(run *solvers.Run) error {
	x, lambda := run.Start()
	next, step := run.NewPoint(), solvers.NewStep(run.Oracle())
	for run.Continue(x, lambda) {
		if err := step.Take(next, x.Slope(lambda), m.Rho, m.Beta); err != nil {
			return err
		}
		if m.SOC && m.fault != noCorrection {
			if err := step.Correct(next); err != nil {
				return err
			}
		}
		if m.fault == doubleStep {
			kernels.Mix(next.Edit(), 2, next.X(), -1, x.X())
		}
		x, next = next, x
		weight, residual := m.Rho, x.C()
		if m.fault == halfUpdate {
			weight /= 2
		}
		if m.fault == linearizedUpdate {
			residual = step.Model
		}
		kernels.AddScaled(lambda, weight, residual)
	}
	return nil
}

// catch is one row of faults.csv: the first iterate at which a statement fails. A fault
// that nothing catches has one row, without a statement.
type catch struct {
	Run       faultyRun
	Statement string `csv:"statement" doc:"The statement that failed, or empty if none did."`
	K         int    `csv:"iteration" doc:"Where it first failed."`
}

func (catch) About() string { return "One statement that catches a fault planted in the method." }

type faultyRun struct {
	Subject subject
	Fault   fault `csv:"fault" doc:"What was made wrong in the method."`
}

func catchFaults(ctx context.Context) (rows []catch, _ error) {
	plain, err1 := steepWave.trial()
	corrected, err2 := highWave.trial()
	if err := cmp.Or(err1, err2); err != nil {
		return nil, err
	}
	for _, f := range []fault{linearizedUpdate, halfUpdate, doubleStep, noCorrection} {
		for _, t := range []trial{plain, corrected} {
			if f == noCorrection && !t.constants.SOC {
				continue
			}
			m, err := t.watch(ctx, faulty{t.constants.Method(), f})
			if err != nil {
				return nil, err
			}
			for _, r := range m.Failures() {
				rows = append(rows, catch{faultyRun{t.run.Subject, f}, r.Statement.String(), r.K})
			}
			if m.Err() == nil {
				rows = append(rows, catch{Run: faultyRun{t.run.Subject, f}})
			}
		}
	}
	return rows, nil
}

func planFaults(p *harness.Plan) {
	harness.WriteRows(p, faultsFile, []harness.Stored[[]catch]{harness.Add(p, harness.Task[[]catch]{
		Group: "monitor", Name: "faults", Stage: harness.Parallel, Run: catchFaults,
	})})
}

func drawFaults(folder harness.Folder, page *harness.Page) error {
	rows, err := record.Read[catch](folder.Path(faultsFile))
	if errors.Is(err, fs.ErrNotExist) { // a folder of format 1
		return nil
	}
	if err != nil {
		return err
	}
	table, caught := &plots.Table{Header: []string{"Fault", "Method", "Caught by (at iterate)"}, Labels: 3}, 0
	for _, group := range record.GroupBy(rows, func(c catch) faultyRun { return c.Run }) {
		by := "nothing"
		if group.Rows[0].Statement != "" {
			by = strings.Join(record.Column(group.Rows, func(c catch) string { return fmt.Sprintf("%s (%d)", c.Statement, c.K) }), ", ")
			caught++
		}
		table.Rows = append(table.Rows, plots.Cells(string(group.Key.Fault), group.Key.Subject.Method.Label(), by))
	}
	outcome := fmt.Sprintf("The monitor catches %d of %d methods broken on purpose.", caught, len(table.Rows))
	page.Sections = append(page.Sections, harness.Section{
		Part: harness.Theory, Title: "Could the monitor fail?", Table: table, Finding: outcome,
		TableName: "table-faults", Data: []string{faultsFile},
		Caption: "Algorithm 2.1 with one fault, from the same certified start as the sound method: on the steep wave, and with " +
			"SOC on the high wave. The statements have the short names of the table above.",
	})
	return nil
}
