package harness

import (
	"context"
	"fmt"

	"github.com/nrlalm/nrlalm/experiments/internal/record"
)

// Group is the unfinished tasks that a batch system runs as one job.
type Group struct {
	// Number is the value of -group that runs them.
	Number int    `json:"number"`
	Name   string `json:"name"`
	// Timed says that the job needs a machine to itself.
	Timed bool `json:"timed"`
	// Memory is the most that one of the tasks needs.
	Memory Bytes `json:"memory_bytes"`
}

// Kind returns "timed" or "untimed".
func (g Group) Kind() string {
	if g.Timed {
		return "timed"
	}
	return "untimed"
}

func (p *Plan) groups() []record.Group[string, work] {
	return record.GroupBy(p.tasks, func(w work) string { return w.group })
}

func (p *Plan) unfinishedGroups() []Group {
	unfinished := []Group{}
	for i, tasks := range p.groups() {
		group, left := Group{Number: i + 1, Name: tasks.Key}, shortOf(final, tasks.Rows)
		for _, task := range left {
			group.Timed, group.Memory = group.Timed || task.stage == Timed, max(group.Memory, task.memory)
		}
		if len(left) > 0 {
			unfinished = append(unfinished, group)
		}
	}
	return unfinished
}

func (p *Plan) runGroup(ctx context.Context, number int) error {
	groups := p.groups()
	if number > len(groups) {
		return fmt.Errorf("there is no group %d: these settings have %d", number, len(groups))
	}
	return Locked(ctx, p.Out, true, func() error {
		return execute(ctx, p.Manifest.Program, shortOf(final, groups[number-1].Rows))
	})
}
