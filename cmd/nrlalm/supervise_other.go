//go:build !linux

package main

import "syscall"

// endWithParent has nothing to ask for here.
func endWithParent() *syscall.SysProcAttr { return nil }
