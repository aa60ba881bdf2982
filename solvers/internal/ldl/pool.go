package ldl

import (
	"slices"
	"sync"
)

// pool keeps workspaces between their uses by other threads.
type pool[T any] struct {
	lock sync.Mutex
	free []*T
}

// take returns the least workspace that has the needed room, or else the largest, or
// else a new one.
func (p *pool[T]) take(need int, room func(*T) int) *T {
	p.lock.Lock()
	defer p.lock.Unlock()
	if len(p.free) == 0 {
		return new(T)
	}
	slices.SortFunc(p.free, func(a, b *T) int { return room(a) - room(b) })
	i, _ := slices.BinarySearchFunc(p.free, need, func(a *T, need int) int { return room(a) - need })
	i = min(i, len(p.free)-1)
	taken := p.free[i]
	p.free = slices.Delete(p.free, i, i+1)
	return taken
}

func (p *pool[T]) put(workspace *T) {
	p.lock.Lock()
	defer p.lock.Unlock()
	p.free = append(p.free, workspace)
}
