package harness

import (
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// Meter shows the progress of some work on standard error: a bar on a terminal, and a line now and
// then elsewhere. It draws only when told of progress, so it never disturbs a timed run. It is safe
// for concurrent use.
type Meter struct {
	title string
	total int64
	bar   *progressbar.ProgressBar // nil without a terminal

	mu       sync.Mutex
	done     int64
	lastLine time.Time
}

// NewMeter returns a meter for total items, or bytes if inBytes is set.
func NewMeter(title string, total int64, inBytes bool) *Meter {
	m := &Meter{title: title, total: total, lastLine: time.Now()}
	if total > 0 && term.IsTerminal(int(os.Stderr.Fd())) {
		m.bar = progressbar.NewOptions64(total,
			progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetDescription(title),
			progressbar.OptionShowBytes(inBytes), progressbar.OptionShowCount(), progressbar.OptionSetWidth(24),
			progressbar.OptionSetPredictTime(inBytes), progressbar.OptionSetElapsedTime(true),
			progressbar.OptionThrottle(50*time.Millisecond), progressbar.OptionSetRenderBlankState(true),
			progressbar.OptionClearOnFinish())
	}
	return m
}

// Step records that one more item, with the given name, is done.
func (m *Meter) Step(name string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.show(m.done+1, name)
}

// Set records how much is done in all.
func (m *Meter) Set(done int64) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.show(done, "bytes")
}

func (m *Meter) show(done int64, name string) {
	if m.done = done; m.bar != nil {
		_ = m.bar.Set64(min(done, m.total)) // a bar that cannot be drawn harms nothing
	} else if time.Since(m.lastLine) >= 5*time.Second {
		m.lastLine = time.Now()
		fmt.Fprintf(os.Stderr, "%s: %d/%d %s\n", m.title, done, max(done, m.total), name)
	}
}

// Close takes the bar off the screen.
func (m *Meter) Close() {
	if m.bar != nil {
		_ = m.bar.Finish()
	}
}

// Stages shows the progress, in bytes, of one stage after another. The zero value is ready.
type Stages struct{ meter *Meter }

// Follow returns a function that shows a stage, from its first call.
func (s *Stages) Follow(title string) func(done, total int64) {
	return func(done, total int64) {
		if s.meter == nil || s.meter.title != title {
			s.Close()
			s.meter = NewMeter(title, total, true)
		}
		s.meter.Set(done)
	}
}

// Close takes the last stage off the screen.
func (s *Stages) Close() {
	if s.meter != nil {
		s.meter.Close()
	}
}
