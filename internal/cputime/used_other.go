//go:build !unix

package cputime

import "time"

var started = time.Now()

// Used returns the wall time of this process so far, for want of a better clock.
func Used() time.Duration { return time.Since(started) }
