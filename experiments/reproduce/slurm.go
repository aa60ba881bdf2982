package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
)

// slurm submits the experiments' own tasks as job arrays, and a last job that writes
// the report. An element of an array is a group of tasks.
type slurm struct {
	enabled, detach          bool
	partition, account, time string
	// extra holds the user's own options for sbatch.
	extra []string

	// timedMemory is the limit on one timed run, or 0 if the user gave none.
	timedMemory harness.Bytes
	logs        string
	ledger      *ledger
}

func (s *slurm) define(flags *flag.FlagSet) {
	flags.BoolVar(&s.enabled, "slurm", false, "submit the work to Slurm, and wait for the report")
	flags.BoolVar(&s.detach, "detach", false, "with -slurm, return once the jobs are submitted")
	flags.StringVar(&s.partition, "partition", "", "with -slurm, the partition (default: the cluster's)")
	flags.StringVar(&s.account, "account", "", "with -slurm, the account (default: the cluster's)")
	flags.StringVar(&s.time, "time", "", "with -slurm, each job's time limit, as sbatch writes it (default: the partition's)")
	harness.RepeatedFlag(flags, &s.extra, "sbatch", "with -slurm, an `option` for every sbatch, such as --qos=long; may be repeated", checkOption)
}

// run submits what is neither done nor queued, and waits for the report.
func (s *slurm) run(ctx context.Context, options *harness.Options, commands []harness.Command, report harness.Command) error {
	for _, tool := range []string{"sbatch", "squeue"} {
		if _, err := exec.LookPath(tool); err != nil {
			return fmt.Errorf("-slurm needs %s, which is not on the PATH", tool)
		}
	}
	s.timedMemory, s.logs = options.Memory, filepath.Join(options.Out, "slurm")
	var last job
	err := harness.Locked(ctx, s.logs, false, func() (err error) {
		if s.ledger, err = openLedger(ctx, s.logs); err == nil {
			last, err = s.submitAll(ctx, commands, report)
		}
		return err
	})
	if err != nil {
		return err
	}
	log := filepath.Join(s.logs, "report-"+last.ID+".log")
	fmt.Printf("job %s will write the report, and its verdicts to %s\n", last.ID, log)
	if s.detach {
		return nil
	}
	return await(ctx, last, log)
}

// submitAll returns the job that will write the report.
func (s *slurm) submitAll(ctx context.Context, commands []harness.Command, report harness.Command) (job, error) {
	var arrays []string
	var closing []harness.Command
	for _, c := range commands {
		jobs, err := s.submitExperiment(ctx, c)
		if err != nil {
			return job{}, err
		}
		arrays = append(arrays, record.Column(jobs, func(j job) string { return j.ID })...)
		closing = append(closing, c.With("-collect"))
	}
	script, err := scriptOf(append(closing, report), "")
	if err != nil {
		return job{}, err
	}
	for _, queued := range s.ledger.running(script) {
		if !slices.ContainsFunc(arrays, func(id string) bool { return !slices.Contains(queued.After, id) }) {
			return queued, nil
		}
	}
	options := append(s.resources(harness.Group{}), "--job-name=nrlalm-report", s.output("report-%j.log"))
	return s.submit(ctx, job{Script: script, After: arrays}, options)
}

// submitExperiment returns the arrays that will do an experiment's unfinished groups.
// It submits one for each kind of job that is still needed.
func (s *slurm) submitExperiment(ctx context.Context, c harness.Command) ([]job, error) {
	script, err := scriptOf([]harness.Command{c}, ` -group "$SLURM_ARRAY_TASK_ID"`)
	if err != nil {
		return nil, err
	}
	var groups []harness.Group
	if err := ask(ctx, c, "-list-json", &groups); err != nil {
		return nil, err
	}
	jobs := s.ledger.running(script)
	for _, queued := range jobs {
		fmt.Printf("job %s: %s, already in the queue\n", queued.ID, c.Program)
		groups = slices.DeleteFunc(groups, func(g harness.Group) bool { return slices.Contains(queued.Elements, g.Number) })
	}
	for _, alike := range record.GroupBy(groups, func(g harness.Group) string { return g.Kind() + fmt.Sprint(s.resources(g)) }) {
		first, elements := alike.Rows[0], record.Column(alike.Rows, func(g harness.Group) int { return g.Number })
		options := append(s.resources(first), "--job-name=nrlalm-"+c.Program, s.output(c.Program+"-%A_%a.log"))
		array, err := s.submit(ctx, job{Script: script, Elements: elements}, options)
		if err != nil {
			return nil, err
		}
		fmt.Printf("job %s: %s, an array of %d %s\n", array.ID, c.Program, len(elements), first.Kind())
		jobs = append(jobs, array)
	}
	return jobs, nil
}

// submit sends a job to Slurm and enters it in the ledger.
func (s *slurm) submit(ctx context.Context, j job, options []string) (job, error) {
	for _, option := range [][2]string{{"--partition", s.partition}, {"--account", s.account}, {"--time", s.time}} {
		if option[1] != "" {
			options = append(options, option[0]+"="+option[1])
		}
	}
	if err := j.sbatch(ctx, append(options, s.extra...)); err != nil {
		return j, err
	}
	return j, s.ledger.add(j)
}

// resources returns what to ask for. A timed group gets a node and all its memory, since
// without --mem a cluster gives even an exclusive job only its default.
func (s *slurm) resources(g harness.Group) (options []string) {
	memory := (max(1, (g.Memory+harness.GiB-1)/harness.GiB) + 1) * harness.GiB // whole GiB, and one to spare
	request := "--mem=" + memory.Flag()
	if g.Timed {
		if options, request = []string{"--exclusive"}, "--mem=0"; s.timedMemory > 0 {
			request = "--mem=" + (s.timedMemory * 11 / 10).Flag() // with room for the process that supervises a run
		}
	}
	if s.userSetsMemory() {
		return options
	}
	return append(options, request)
}

// userSetsMemory matters because sbatch refuses --mem beside --mem-per-cpu, and lets an
// option override the environment.
func (s *slurm) userSetsMemory() bool {
	return os.Getenv("SBATCH_MEM_PER_NODE")+os.Getenv("SBATCH_MEM_PER_CPU") != "" ||
		slices.ContainsFunc(s.extra, func(option string) bool {
			return strings.HasPrefix(option, "--mem=") || strings.HasPrefix(option, "--mem-per-")
		})
}

// output returns sbatch's option for a log file. sbatch expands % in the whole path.
func (s *slurm) output(pattern string) string {
	return "--output=" + filepath.Join(strings.ReplaceAll(s.logs, "%", "%%"), pattern)
}

// checkOption refuses an option of the user's that would break the run.
func checkOption(option string) error {
	if !strings.HasPrefix(option, "-") {
		return errors.New("write each option as one word, such as --qos=long")
	}
	name, _, _ := strings.Cut(option, "=")
	if !strings.HasPrefix(name, "--") {
		name = name[:min(2, len(name))]
	}
	if slices.Contains(strings.Fields("--array -a --dependency -d --output -o --chdir -D --wait -W --wrap"), name) {
		return fmt.Errorf("%s would upset how the jobs are chained and followed", name)
	}
	return nil
}
