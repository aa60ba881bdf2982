package main

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/nrlalm/nrlalm/experiments/internal/record"
)

// ledger remembers the jobs of one results folder that are still in the queue, so that
// running the command again does not submit them again.
type ledger struct {
	path string
	jobs []job
}

// openLedger reads the ledger in a folder, and forgets the jobs that have ended.
func openLedger(ctx context.Context, dir string) (*ledger, error) {
	l := &ledger{path: filepath.Join(dir, "jobs-v2.json")}
	if err := l.migrate(filepath.Join(dir, "jobs-v1.json")); err != nil {
		return nil, err
	}
	var submitted []job
	if err := record.ReadJSON(l.path, &submitted); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%w; remove it once squeue shows none of its jobs", err)
	}
	for _, j := range submitted {
		queued, err := j.queued(ctx)
		if err != nil {
			return nil, fmt.Errorf("cannot tell whether job %s of %s is still queued: %w", j.ID, l.path, err)
		}
		if queued {
			l.jobs = append(l.jobs, j)
		}
	}
	return l, nil
}

// migrate replaces a ledger of version 1, which has each script's text.
func (l *ledger) migrate(path string) error {
	type withScript struct {
		job
		Text string `json:"script"`
	}
	var old []withScript
	if err := record.ReadJSON(path, &old); errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return fmt.Errorf("%w; remove it once squeue shows none of its jobs", err)
	}
	if err := record.WriteJSON(l.path, record.Column(old, func(j withScript) job {
		j.Digest = digest(j.Text)
		return j.job
	})); err != nil {
		return err
	}
	return os.Remove(path)
}

func digest(script string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(script))) }

// running returns the jobs that run a script.
func (l *ledger) running(script string) []job {
	return record.Where(l.jobs, func(j job) bool { return j.Digest == digest(script) })
}

func (l *ledger) add(j job) error {
	j.Digest = digest(j.Script)
	l.jobs = append(l.jobs, j)
	return record.WriteJSON(l.path, l.jobs)
}
