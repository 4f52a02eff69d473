// Package daemon runs real servers as child processes on loopback, for tests
// and benchmarks: Apache Kafka from Maven Central, and the redis-server on PATH.
//
// A server can be stopped or killed and then started again, on the same ports
// and files. Its methods are for one goroutine at a time.
package daemon

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"strconv"
	"sync"
	"syscall"
	"time"
)

const (
	startTimeout = 3 * time.Minute
	stopTimeout  = 30 * time.Second
)

// Process is a program that can be run many times over.
type Process struct {
	Command []string
	LogFile string                      // takes its output, from every run
	Ready   func(context.Context) error // nil once it serves

	cmd    *exec.Cmd
	exited chan struct{}
}

// Start runs the program and waits until it is ready.
func (p *Process) Start(ctx context.Context) error {
	log, err := os.OpenFile(p.LogFile, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	defer log.Close()
	cmd := exec.CommandContext(context.WithoutCancel(ctx), p.Command[0], p.Command[1:]...)
	cmd.Stdout, cmd.Stderr, cmd.SysProcAttr = log, log, attached()
	if err := cmd.Start(); err != nil {
		return err
	}
	exited := make(chan struct{})
	p.cmd, p.exited = cmd, exited
	go func() {
		defer close(exited)
		_ = cmd.Wait() // ProcessState has the outcome
	}()
	if err := p.await(ctx); err != nil {
		p.Kill()
		return fmt.Errorf("%s did not start: %w\n%s", p.Command[0], err, p.Tail())
	}
	return nil
}

func (p *Process) await(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	for {
		err := p.Ready(ctx)
		if err == nil {
			return nil
		}
		select {
		case <-p.exited:
			return errors.New(p.cmd.ProcessState.String())
		case <-ctx.Done():
			return errors.Join(ctx.Err(), err)
		case <-time.After(50 * time.Millisecond):
		}
	}
}

// Running reports whether the latest run has yet to end.
func (p *Process) Running() bool {
	select {
	case <-p.exited:
		return false
	default:
		return p.cmd != nil
	}
}

// PID gives the id of the latest run.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Signal sends a signal, if the program is running.
func (p *Process) Signal(signal syscall.Signal) {
	if p.Running() {
		_ = p.cmd.Process.Signal(signal) // fails only if it has just ended
	}
}

// Stop asks the program to end, kills it if it is slow to, and reports whether it exited with status 0.
func (p *Process) Stop() (clean bool) {
	if p.cmd == nil {
		return false
	}
	p.Signal(syscall.SIGTERM)
	select {
	case <-p.exited:
	case <-time.After(stopTimeout):
		p.Kill()
	}
	return p.cmd.ProcessState.Success()
}

// Kill is kill -9, and waits for the end.
func (p *Process) Kill() {
	if p.Running() {
		p.Signal(syscall.SIGKILL)
		<-p.exited
	}
}

// Tail gives the end of the program's output.
func (p *Process) Tail() string {
	output, err := os.ReadFile(p.LogFile)
	if err != nil {
		return err.Error()
	}
	return string(output[max(0, len(output)-4000):])
}

// lent holds the addresses that FreeAddr has given, whose servers may not be listening yet.
var lent sync.Map

// FreeAddr gives an unused loopback address. Its port is below those that the
// system lends to clients, so that none takes it while its server is down.
func FreeAddr() string {
	for range 1000 {
		addr := "127.0.0.1:" + strconv.Itoa(10_000+rand.IntN(22_000))
		if _, taken := lent.LoadOrStore(addr, true); taken {
			continue
		}
		if listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", addr); err == nil && listener.Close() == nil {
			return addr
		}
	}
	panic("no port on loopback is free")
}
