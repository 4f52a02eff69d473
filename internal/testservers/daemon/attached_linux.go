package daemon

import "syscall"

// attached has a child die with its parent, even one that panics or is killed.
func attached() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
