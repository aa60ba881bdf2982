package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
)

// job is one submission to Slurm.
type job struct {
	ID string `json:"id"`
	// Cluster is empty for the default one.
	Cluster string `json:"cluster,omitempty"`
	// Script may hold a user's secrets, so only its Digest is stored.
	Script string `json:"-"`
	Digest string `json:"script_sha256"`
	// Elements are the indices of an array.
	Elements []int `json:"elements,omitempty"`
	// After holds the IDs of the jobs that must end first.
	After []string `json:"after,omitempty"`
}

// finishedMark ends the log of a job that succeeded. Without Slurm's accounting, which
// a cluster need not have, a job's exit status is soon forgotten.
const finishedMark = "Finished.\n"

// scriptOf returns a script of commands, each followed by the same shell text.
func scriptOf(commands []harness.Command, suffix string) (string, error) {
	script := "#!/bin/sh\nset -e\nexport GOMAXPROCS=\"${SLURM_CPUS_ON_NODE:-1}\"\n"
	for _, c := range commands {
		path, err := c.Path()
		if err != nil {
			return "", err
		}
		script += harness.Quote(append([]string{path}, c.Args...)...) + suffix + "\n"
	}
	return script + "printf " + harness.Quote(finishedMark) + "\n", nil
}

// sbatch submits the job, and sets its ID.
func (j *job) sbatch(ctx context.Context, options []string) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	own := []string{"--parsable", "--nodes=1", "--ntasks=1"}
	if len(j.Elements) > 0 {
		own = append(own, "--array="+strings.Join(record.Column(j.Elements, strconv.Itoa), ","))
	}
	if len(j.After) > 0 { // afterany, not afterok: if an element is lost, this job runs and says what is missing
		own = append(own, "--dependency=afterany:"+strings.Join(j.After, ":"))
	}
	// Not cancelled, because the job might then be in the queue with its ID unknown.
	submit := exec.CommandContext(context.WithoutCancel(ctx), "sbatch", append(own, options...)...)
	var stderr bytes.Buffer
	submit.Stdin, submit.Stderr = strings.NewReader(j.Script), &stderr
	reply, err := submit.Output()
	if err != nil {
		return fmt.Errorf("sbatch failed (%w): %s", err, bytes.TrimSpace(append(stderr.Bytes(), reply...)))
	}
	receipts := receipt.FindAllStringSubmatch(string(reply), -1)
	if receipts == nil {
		return fmt.Errorf("sbatch gave no job ID, so see squeue before trying again; it printed %q", append(reply, stderr.Bytes()...))
	}
	last := receipts[len(receipts)-1]
	j.ID, j.Cluster = last[1], last[2]
	fmt.Fprint(os.Stderr, stderr.String()) // a warning may matter
	return nil
}

// receipt matches sbatch's line with the job's ID and cluster. Sites wrap sbatch in
// scripts that print banners, and some of those drop --parsable.
var receipt = regexp.MustCompile(`(?m)^(?:Submitted batch job )?(\d+)(?:(?:;| on cluster )(\S+))?[ \t\r]*$`)

// queued reports whether the job, or any of its elements, is waiting or running.
func (j job) queued(ctx context.Context) (bool, error) {
	args := []string{"--noheader", "--format=%F", "--jobs=" + j.ID}
	if j.Cluster != "" {
		args = append(args, "--clusters="+j.Cluster)
	}
	squeue := exec.CommandContext(ctx, "squeue", args...)
	// A user's SQUEUE_STATES, SQUEUE_PARTITION and the like are filters, and would hide the job.
	squeue.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool { return strings.HasPrefix(variable, "SQUEUE_") })
	reply, err := squeue.CombinedOutput()
	if err != nil && !bytes.Contains(reply, []byte("Invalid job id")) {
		return false, fmt.Errorf("squeue failed (%w): %s", err, bytes.TrimSpace(reply))
	}
	return slices.Contains(record.Column(strings.Split(string(reply), "\n"), strings.TrimSpace), j.ID), nil
}

// await waits for a job to leave the queue, and prints its log. It asks ever more
// rarely, to spare the scheduler, and outlasts a controller that is down for a while.
func await(ctx context.Context, j job, log string) error {
	warned := false
	for delay := time.Second; ; delay = min(delay*11/10, time.Minute) {
		queued, err := j.queued(ctx)
		if err == nil && !queued {
			break
		}
		if err != nil && !warned && ctx.Err() == nil {
			fmt.Fprintf(os.Stderr, "reproduce: %v; still waiting\n", err)
			warned = true
		}
		select {
		case <-ctx.Done():
			fmt.Fprintln(os.Stderr, "reproduce: the jobs go on, unless you scancel them; the same command waits for them again")
			return harness.Reported(130)
		case <-time.After(delay):
		}
	}
	text, err := os.ReadFile(log)
	verdicts, finished := strings.CutSuffix(string(text), finishedMark)
	if fmt.Print(verdicts); err != nil || !finished {
		return fmt.Errorf("job %s did not write the report; see the logs beside %s, and the same command submits what is missing", j.ID, log)
	}
	return nil
}
