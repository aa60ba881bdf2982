package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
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
	l := &ledger{path: filepath.Join(dir, "jobs-v1.json")}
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

// running returns the jobs that run a script.
func (l *ledger) running(script string) []job {
	return record.Where(l.jobs, func(j job) bool { return j.Script == script })
}

func (l *ledger) add(j job) error {
	l.jobs = append(l.jobs, j)
	return record.WriteJSON(l.path, l.jobs)
}
