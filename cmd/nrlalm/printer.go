package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync"
	"time"
)

// printer sends lines to the screen and to output_file, each at its own level. It
// gathers lines that come quickly into few writes, and is safe for concurrent use.
type printer struct {
	console
	mutex        sync.Mutex
	destinations []destination
	// flushed is when the reader last saw the output.
	flushed  time.Time
	finished bool
}

type destination struct {
	*bufio.Writer
	file  *os.File // nil for the screen
	level int
}

// console is where a run speaks to its user.
type console struct {
	screen io.Writer
	warn   func(string)
	// pause is how long lines are gathered, and beforeFlush readies the program for what a reader may do next.
	pause       time.Duration
	beforeFlush func()
}

// terminal is the command's console.
func terminal(beforeFlush func()) console {
	return console{screen: os.Stdout, warn: warn, pause: 20 * time.Millisecond, beforeFlush: beforeFlush}
}

func openPrinter(o output, c console) (*printer, error) {
	p := &printer{console: c, flushed: time.Now()}
	if o.silent {
		o.level, o.file = 0, ""
	}
	p.add(c.screen, nil, o.level)
	if o.file == "" {
		return p, nil
	}
	mode := os.O_TRUNC
	if o.appends {
		mode = os.O_APPEND
	}
	file, err := os.OpenFile(o.file, os.O_WRONLY|os.O_CREATE|mode, 0o666)
	if err != nil {
		return nil, fmt.Errorf("output_file: %w", err)
	}
	if o.fileLevel == unset {
		o.fileLevel = o.level
	}
	p.add(file, file, o.fileLevel)
	return p, nil
}

func (p *printer) add(w io.Writer, file *os.File, level int) {
	p.destinations = append(p.destinations, destination{bufio.NewWriterSize(w, 16<<10), file, level})
}

// shows reports whether a line of this level goes anywhere.
func (p *printer) shows(level int) bool {
	return slices.ContainsFunc(p.destinations, func(d destination) bool { return d.level >= level })
}

// printf adds a line.
func (p *printer) printf(level int, format string, args ...any) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.finished || !p.shows(level) {
		return
	}
	p.write(level, fmt.Sprintf(format+"\n", args...))
	if now := time.Now(); now.Sub(p.flushed) >= p.pause || p.destinations[0].Available() < 512 {
		p.beforeFlush()
		for _, d := range p.destinations {
			_ = d.Flush() // the writer keeps its error for the last flush
		}
		p.flushed = now
	}
}

func (p *printer) write(level int, text string) {
	for _, d := range p.destinations {
		if d.level >= level {
			_, _ = d.WriteString(text) // as above
		}
	}
}

// finish adds the summary, and the values that every level shows, and closes the file. A run that is still going on
// prints no more.
func (p *printer) finish(summary, values string) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.finished {
		return
	}
	p.finished = true
	p.write(summaryLevel, summary)
	p.write(0, values)
	for _, d := range slices.Backward(p.destinations) { // a closed pipe ends the process, so it comes last
		err := d.Flush()
		if d.file != nil {
			err = errors.Join(err, d.file.Close())
		}
		if err != nil {
			p.warn("cannot print: " + err.Error())
		}
	}
}
