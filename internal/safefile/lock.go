package safefile

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"github.com/gofrs/flock"
)

// Mode says whom a holder tolerates.
type Mode string

const (
	// Exclusive tolerates no other holder.
	Exclusive Mode = "exclusive"
	// Shared tolerates other shared holders.
	Shared Mode = "shared"
)

// Release gives a lock up.
type Release func() error

// attempt tries once for a lock. It returns a nil Release if another process has it.
type attempt func(dir string, mode Mode) (Release, error)

// LockFolder locks a folder that exists, also against other machines. If it must wait, it
// first calls onWait. It uses flock, or ticket files on a file system that has no flock, as
// Lustre and NFS may not. A lock does not outlive its process.
func LockFolder(ctx context.Context, dir string, mode Mode, onWait func()) (Release, error) {
	return acquire(ctx, tryFlock, dir, mode, onWait)
}

func acquire(ctx context.Context, try attempt, dir string, mode Mode, onWait func()) (Release, error) {
	for first := true; ; first = false {
		release, err := try(dir, mode)
		if errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK) {
			release, err = tryTicket(dir, mode)
		}
		switch {
		case err != nil:
			return nil, fmt.Errorf("cannot lock %s: %w", dir, err)
		case release != nil:
			return release, nil
		case first:
			onWait()
		}
		// At random, so that two who have stepped back for each other do not meet again.
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(100*time.Millisecond + rand.N(200*time.Millisecond)):
		}
	}
}

func tryFlock(dir string, mode Mode) (Release, error) {
	lock := flock.New(filepath.Join(dir, ".lock"), flock.SetFlag(os.O_CREATE|os.O_RDWR))
	try := lock.TryLock
	if mode == Shared {
		try = lock.TryRLock
	}
	if locked, err := try(); !locked {
		return nil, err
	}
	return lock.Unlock, nil
}
