package cli

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"
)

// cancelOnSignal gives a context that Ctrl-C or SIGTERM ends. A second signal
// exits at once, for when stopping cleanly takes too long.
func cancelOnSignal(parent context.Context) (ctx context.Context, stop func()) {
	ctx, cancel := context.WithCancel(parent)
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		if _, ok := <-signals; !ok {
			return
		}
		cancel()
		if _, ok := <-signals; ok {
			removeDrafts()
			fmt.Fprintln(os.Stderr, "muster: interrupted again; not waiting")
			os.Exit(exitFailed)
		}
	}()
	return ctx, func() {
		signal.Stop(signals)
		close(signals)
		cancel()
	}
}
