//go:build !linux

package daemon

import "syscall"

// attached can do nothing here: only Linux ends a child with its parent.
func attached() *syscall.SysProcAttr { return nil }
