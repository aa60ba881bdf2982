package runner

import (
	"cmp"
	"fmt"
	"os"
	"strings"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/internal/safefile"
	"github.com/nrlalm/nrlalm/plots"
)

// loss is one row of table-variants.csv.
type loss struct {
	Method      methods.Name `csv:"method" doc:"The entrant."`
	Variant     Variant      `csv:"variant" doc:"How the models were restated."`
	Models      int          `csv:"models" doc:"The models that it was given."`
	Solved      int          `csv:"solved" doc:"Those that it solves."`
	Lost        int          `csv:"lost" doc:"Those that it solves only in the original."`
	Gained      int          `csv:"gained" doc:"Those that it solves only in this variant."`
	Worse       int          `csv:"worse" doc:"Those that it solves in both, with a worse optimum here."`
	Better      int          `csv:"better" doc:"Those with a better optimum here."`
	Overclaimed int          `csv:"overclaimed" doc:"Those where it says converged at a point that is not solved."`
	Iterations  float64      `csv:"iterations_ratio" doc:"Its iterations over the original's, in geometric mean over the models solved in both."`
	Time        float64      `csv:"time_ratio" doc:"The same for its time."`
}

// About says what one row is.
func (loss) About() string {
	return "One entrant under one variant, beside its runs on the original models."
}

// lossOf compares one entrant's runs under a variant with those on the original.
func lossOf(plain, varied runs) loss {
	l := loss{
		Method: varied[0].Method, Variant: varied[0].Variant, Models: len(varied), Solved: len(varied.solved()), Overclaimed: len(varied.overclaimed()),
	}
	originals := map[text]Row{}
	for _, r := range plain {
		originals[r.Problem] = r
	}
	var iterations, times []float64
	for _, r := range varied {
		switch before := originals[r.Problem]; {
		case before.Solved && r.Solved:
			iterations = append(iterations, max(r.Iterations, 1)/max(before.Iterations, 1))
			times = append(times, max(r.Seconds, shortestTime)/max(before.Seconds, shortestTime))
			if before.beats(r) {
				l.Worse++
			} else if r.beats(before) {
				l.Better++
			}
		case before.Solved:
			l.Lost++
		case r.Solved:
			l.Gained++
		}
	}
	l.Iterations, l.Time = record.GeometricMean(iterations), record.GeometricMean(times)
	return l
}

// variantSections shows what each entrant loses under each variant. It also writes the table's other forms.
func variantSections(folder harness.Folder, every runs, shown lineUp) ([]harness.Section, error) {
	const name = "table-variants"
	if len(every.originals()) == len(every) {
		return nil, os.RemoveAll(folder.Path(name + ".md")) // that of an earlier run
	}
	table := &plots.Table{Labels: 2, Header: []string{
		"Method", "Variant", "Solved", "Lost", "Gained", "Worse optimum", "Better optimum", "Claimed, unsolved", "Iterations ×", "Time ×",
	}, Notes: []string{
		"Each answer is mapped back and judged on the original model, and compared with the same method's run there; " + sameOptimumRule +
			". The factors are geometric means over the models solved in both.",
	}}
	factor := func(ratio float64) string { return strings.Replace(fmt.Sprintf("%.2f", ratio), "NaN", "–", 1) }
	var losses []loss
	var sentences []string
	for _, s := range shown {
		var words []string
		for _, variant := range record.GroupBy(every.by(s), func(r Row) Variant { return r.Variant }) {
			l := lossOf(every.by(s).originals(), variant.Rows)
			counts := record.Column([]int{l.Lost, l.Gained, l.Worse, l.Better, l.Overclaimed}, func(n int) string { return fmt.Sprint(n) })
			row := append([]string{s.Name, string(l.Variant), fmt.Sprint(l.Solved, " of ", l.Models)}, counts...)
			losses, table.Rows = append(losses, l), append(table.Rows, plots.Cells(append(row, factor(l.Iterations), factor(l.Time))...))
			if l.Variant != original {
				words = append(words, fmt.Sprint(l.Lost, " by ", l.Variant))
			}
		}
		if words != nil {
			sentences = append(sentences, s.Name+" "+strings.Join(words, ", "))
		}
	}
	return []harness.Section{{
		Part: harness.Beyond, Title: "The same models, restated", Table: table, TableName: name, Data: []string{name + ".csv", runsFile},
		Finding: "Models lost when restated: " + strings.Join(sentences, "; ") + ".",
	}}, cmp.Or(record.Write(folder.Path(name+".csv"), losses), safefile.WriteBytes(folder.Path(name+".md"), []byte(table.Markdown())))
}
