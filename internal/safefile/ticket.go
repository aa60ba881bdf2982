package safefile

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"
)

// A holder renews its ticket often. One that is left for long has lost its process.
const (
	ticketFolder = ".lock.d"
	renewEvery   = 15 * time.Second
	expiresAfter = 3 * time.Minute
)

// ticket is a file by which a process claims the folder. Its name says who and how.
type ticket struct {
	mode Mode
	pid  int
	host string
}

func ownTicket(mode Mode) ticket {
	host, _ := os.Hostname() // without a name, tickets only expire
	return ticket{mode, os.Getpid(), url.QueryEscape(host)}
}

func (t ticket) newName() string {
	return fmt.Sprintf("%s,%d,%s,%s", t.mode, t.pid, t.host, rand.Text())
}

func parseTicket(name string) (t ticket, ok bool) {
	fields := strings.Split(name, ",")
	if len(fields) != 4 {
		return t, false
	}
	t.mode, t.host = Mode(fields[0]), fields[2]
	_, err := fmt.Sscan(fields[1], &t.pid)
	return t, err == nil && t.pid > 0
}

// tryTicket first lays down a ticket and then looks for others, so of two rivals at
// least one sees the other, and steps back.
func tryTicket(dir string, mode Mode) (Release, error) {
	dir = filepath.Join(dir, ticketFolder)
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	own := ownTicket(mode)
	path := filepath.Join(dir, own.newName())
	if err := os.WriteFile(path, nil, 0o666); err != nil {
		return nil, err
	}
	if taken, err := hasRival(path, own); taken || err != nil {
		return nil, errors.Join(err, remove(path))
	}
	held, stop := context.WithCancel(context.Background())
	go renew(held, path)
	return func() error {
		stop()
		return remove(path)
	}, nil
}

// hasRival reports whether a live ticket conflicts with the one at path. It removes dead ones.
func hasRival(path string, own ticket) (bool, error) {
	// The new ticket tells the time by the file server's clock, which all machines share.
	laid, err := os.Stat(path)
	if err != nil {
		return false, err
	}
	entries, err := os.ReadDir(filepath.Dir(path))
	if err != nil {
		return false, err
	}
	for _, entry := range entries {
		other, ok := parseTicket(entry.Name())
		if !ok || entry.Name() == laid.Name() || own.mode == Shared && other.mode == Shared {
			continue
		}
		info, err := entry.Info()
		switch {
		case errors.Is(err, fs.ErrNotExist):
			continue
		case err != nil:
			return false, err
		}
		exited := own.host != "" && other.host == own.host && errors.Is(syscall.Kill(other.pid, 0), syscall.ESRCH)
		if !exited && laid.ModTime().Sub(info.ModTime()) < expiresAfter {
			return true, nil
		}
		if err := remove(filepath.Join(filepath.Dir(path), entry.Name())); err != nil {
			return false, err
		}
	}
	return false, nil
}

// renew keeps a ticket fresh while it is held. Truncating lets the server set the time.
func renew(held context.Context, path string) {
	for {
		select {
		case <-held.Done():
			return
		case <-time.After(renewEvery):
		}
		if file, err := os.OpenFile(path, os.O_WRONLY|os.O_TRUNC, 0); err == nil { // or else next time
			file.Close()
		}
	}
}

func remove(path string) error {
	if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
