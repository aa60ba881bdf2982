package safefile

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nrlalm/nrlalm/internal/check"
)

// failing is a file system whose flock gives an error.
func failing(cause syscall.Errno) attempt {
	return func(string, Mode) (Release, error) { return nil, cause }
}

// free reports whether the lock can be had without waiting.
func free(t *testing.T, try attempt, dir string, mode Mode) bool {
	t.Helper()
	ctx, giveUp := context.WithCancel(t.Context())
	defer giveUp()
	release, err := acquire(ctx, try, dir, mode, giveUp)
	if errors.Is(err, context.Canceled) {
		return false
	}
	check.OK(t, err)
	check.OK(t, release())
	return true
}

func TestWhoMayHoldTogether(t *testing.T) {
	for name, try := range map[string]attempt{
		"flock": tryFlock, "Lustre": failing(syscall.ENOSYS), "NFS": failing(syscall.ENOLCK), "SMB": failing(syscall.EOPNOTSUPP),
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			for _, held := range []Mode{Exclusive, Shared} {
				release, err := acquire(t.Context(), try, dir, held, func() { t.Error("waited for a free lock") })
				check.OK(t, err)
				check.Equal(t, "exclusive beside "+string(held), free(t, try, dir, Exclusive), false)
				check.Equal(t, "shared beside "+string(held), free(t, try, dir, Shared), held == Shared)
				check.OK(t, release())
			}
			check.Equal(t, "free at the end", free(t, try, dir, Exclusive), true)
		})
	}
}

func TestOtherErrorsAreNotHidden(t *testing.T) {
	_, err := acquire(t.Context(), failing(syscall.EACCES), t.TempDir(), Exclusive, nil)
	check.Fails(t, err, "cannot lock", "permission denied")
}

func TestTicketsExcludeEachOther(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		var inside, served atomic.Int32
		var rivals sync.WaitGroup
		for range 16 {
			rivals.Go(func() {
				release, err := acquire(t.Context(), failing(syscall.ENOSYS), dir, Exclusive, func() {})
				check.OK(t, err)
				check.Equal(t, "holders", inside.Add(1), 1)
				time.Sleep(time.Second) // of the test's own clock
				inside.Add(-1)
				served.Add(1)
				check.OK(t, release())
			})
		}
		rivals.Wait()
		check.Equal(t, "served", served.Load(), 16)
	})
}

// layTicket makes a ticket that was last renewed some time ago.
func layTicket(t *testing.T, dir string, holder ticket, renewed time.Time) string {
	path := filepath.Join(dir, ticketFolder, holder.newName())
	check.OK(t, WriteBytes(path, nil))
	check.OK(t, os.Chtimes(path, renewed, renewed))
	return path
}

func TestATicketDoesNotOutliveItsProcess(t *testing.T) {
	gone := exec.CommandContext(t.Context(), "true")
	check.OK(t, gone.Run())
	here, fresh, old := ownTicket(Exclusive).host, time.Now().AddDate(1, 0, 0), time.Unix(0, 0)
	for name, c := range map[string]struct {
		holder  ticket
		renewed time.Time
		free    bool
	}{
		"killed on this machine":    {ticket{Exclusive, gone.Process.Pid, here}, fresh, true},
		"alive on another":          {ticket{Exclusive, gone.Process.Pid, "other-" + here}, fresh, false},
		"not renewed by that other": {ticket{Exclusive, gone.Process.Pid, "other-" + here}, old, true},
	} {
		dir := t.TempDir()
		layTicket(t, dir, c.holder, c.renewed)
		check.Equal(t, name, free(t, tryTicket, dir, Shared), c.free)
	}
}

func TestAHeldTicketIsRenewed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := layTicket(t, t.TempDir(), ownTicket(Exclusive), time.Unix(0, 0))
		go renew(t.Context(), path)
		time.Sleep(renewEvery + time.Second) // of the test's own clock
		info, err := os.Stat(path)
		check.OK(t, err)
		check.Equal(t, "renewed", info.ModTime().Unix() > 0, true)
	})
}
