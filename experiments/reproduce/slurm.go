package main

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/nrlalm/nrlalm/experiments/internal/cli"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
)

// slurm submits the experiments' own tasks as job arrays. An element is a group of
// tasks, and the elements that time solvers each get a node to themselves.
type slurm struct {
	enabled, detach          bool
	partition, account, time string

	common []string // options of every job
	logs   string
}

func (s *slurm) define(flags *flag.FlagSet) {
	flags.BoolVar(&s.enabled, "slurm", false,
		"submit the work to Slurm, and wait for the report; -memory is also each job's memory")
	flags.BoolVar(&s.detach, "detach", false, "with -slurm, return once the jobs are submitted")
	flags.StringVar(&s.partition, "partition", "", "with -slurm, the partition (default: the cluster's)")
	flags.StringVar(&s.account, "account", "", "with -slurm, the account (default: the cluster's)")
	flags.StringVar(&s.time, "time", "", "with -slurm, each job's time limit, as sbatch writes it (default: the partition's)")
}

func (s *slurm) submit(ctx context.Context, options *harness.Options, commands []cli.Command, report cli.Command) (err error) {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return errors.New("-slurm needs sbatch, which is not on the PATH")
	}
	s.logs = filepath.Join(options.Out, "slurm")
	if err := os.MkdirAll(s.logs, 0o777); err != nil {
		return err
	}
	for _, option := range [][2]string{{"--partition", s.partition}, {"--account", s.account}, {"--time", s.time}} {
		if option[1] != "" {
			s.common = append(s.common, option[0]+"="+option[1])
		}
	}
	if options.Memory > 0 { // with room for the process that supervises a run
		s.common = append(s.common, "--mem="+(options.Memory*11/10).Flag())
	}

	var arrays []string
	var closing []cli.Command
	for _, c := range commands {
		ids, err := s.submitArrays(ctx, c)
		if arrays = append(arrays, ids...); err != nil {
			return err
		}
		closing = append(closing, c.With("-collect"))
	}
	// afterany, not afterok: if an element is lost, this job runs and says what is missing.
	final := []string{"--job-name=nrlalm-report", s.output("report-%j.log")}
	if len(arrays) > 0 {
		final = append(final, "--dependency=afterany:"+strings.Join(arrays, ":"))
	}
	id, err := s.sbatch(ctx, final, append(closing, report), "")
	if err != nil {
		return err
	}
	log := filepath.Join(s.logs, "report-"+id+".log")
	fmt.Printf("job %s will write the report, and its verdicts to %s\n", id, log)
	if s.detach {
		return nil
	}
	return await(ctx, id, log)
}

// output returns sbatch's option for a log file. sbatch expands % in the whole path.
func (s *slurm) output(pattern string) string {
	return "--output=" + filepath.Join(strings.ReplaceAll(s.logs, "%", "%%"), pattern)
}

// submitArrays submits the unfinished groups of one experiment, and returns the job IDs.
func (s *slurm) submitArrays(ctx context.Context, c cli.Command) (ids []string, _ error) {
	var list bytes.Buffer
	if err := c.With("-list").Run(ctx, &list); err != nil {
		return nil, err
	}
	for _, kind := range []string{"timed", "untimed"} {
		var groups []string
		for line := range strings.Lines(list.String()) {
			if fields := strings.Fields(line); len(fields) > 1 && fields[1] == kind {
				groups = append(groups, fields[0])
			}
		}
		if len(groups) == 0 {
			continue
		}
		options := []string{"--job-name=nrlalm-" + c.Program, "--array=" + strings.Join(groups, ","),
			s.output(c.Program + "-%A_%a.log")}
		if kind == "timed" {
			options = append(options, "--exclusive")
		}
		id, err := s.sbatch(ctx, options, []cli.Command{c}, ` -group "$SLURM_ARRAY_TASK_ID"`)
		if err != nil {
			return ids, err
		}
		fmt.Printf("job %s: %s, an array of %d %s\n", id, c.Program, len(groups), kind)
		ids = append(ids, id)
	}
	return ids, nil
}

// finishedMark ends the log of a job that succeeded. Without Slurm's accounting, which
// a cluster need not have, a job's exit status is soon forgotten.
const finishedMark = "Finished.\n"

// sbatch submits a script of commands, each followed by the same shell text.
func (s *slurm) sbatch(ctx context.Context, options []string, commands []cli.Command, suffix string) (id string, _ error) {
	script := "#!/bin/sh\nset -e\nexport GOMAXPROCS=\"${SLURM_CPUS_ON_NODE:-1}\"\n"
	for _, c := range commands {
		path, err := c.Path()
		if err != nil {
			return "", err
		}
		script += shellWords(append([]string{path}, c.Args...)) + suffix + "\n"
	}
	submit := exec.CommandContext(ctx, "sbatch",
		slices.Concat([]string{"--parsable", "--nodes=1", "--ntasks=1"}, s.common, options)...)
	submit.Stdin = strings.NewReader(script + "printf " + shellWords([]string{finishedMark}) + "\n")
	var stderr bytes.Buffer
	submit.Stderr = &stderr
	reply, err := submit.Output()
	if err != nil {
		return "", fmt.Errorf("sbatch failed (%w): %s", err, bytes.TrimSpace(stderr.Bytes()))
	}
	id, _, _ = strings.Cut(strings.TrimSpace(string(reply)), ";")
	return id, nil
}

func shellWords(words []string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
	}
	return strings.Join(quoted, " ")
}

// await waits for a job to leave the queue, and prints its log. It asks ever more
// rarely, to spare the scheduler.
func await(ctx context.Context, id, log string) error {
	for delay := time.Second; ; delay = min(delay*11/10, time.Minute) {
		select {
		case <-ctx.Done():
			fmt.Fprintln(os.Stderr, "reproduce: no longer waiting; the jobs go on, unless you scancel them")
			return cli.Reported(130)
		case <-time.After(delay):
		}
		queued, err := exec.CommandContext(ctx, "squeue", "--noheader", "--jobs", id).CombinedOutput()
		if err == nil && len(queued) == 0 || bytes.Contains(queued, []byte("Invalid job id")) {
			break
		}
	}
	text, err := os.ReadFile(log)
	verdicts, finished := strings.CutSuffix(string(text), finishedMark)
	if fmt.Print(verdicts); err != nil || !finished {
		return fmt.Errorf("job %s did not write the report; the logs are in %s, and the same command submits what is missing",
			id, filepath.Dir(log))
	}
	return nil
}
