//go:build real

package cli

import (
	"context"
	"net"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"
)

func TestDocsRunLive(t *testing.T) {
	if _, err := exec.LookPath("curl"); err != nil {
		t.Fatal(err)
	}
	for name, page := range docPages(t) {
		if blocks := docBlocks(page); hasMark(blocks, "serve") {
			t.Run(name, func(t *testing.T) {
				r := newDocReader(t)
				r.serve = serveOnFreePorts
				r.follow(blocks)
			})
		}
	}
}

// serveOnFreePorts runs a script of one command, muster up, away from the default addresses.
func serveOnFreePorts(r *docReader, script string) *strings.Replacer {
	web, kafka := docAddress(r.t), docAddress(r.t)
	addresses := strings.NewReplacer("localhost:8080", web, "127.0.0.1:8080", web, "localhost:9092", kafka, "127.0.0.1:9092", kafka)
	up := r.shell(r.t.Context(), "exec "+addresses.Replace(script))
	up.Env = append([]string{"MUSTER_LISTEN=" + web, "MUSTER_KAFKA_LISTEN=" + kafka}, r.env...)
	up.Stderr, up.WaitDelay = r.t.Output(), time.Minute
	up.Cancel = func() error { return up.Process.Signal(syscall.SIGTERM) }
	if err := up.Start(); err != nil {
		r.t.Fatal(err)
	}
	r.t.Cleanup(func() { _ = up.Wait() })
	r.env = append(r.env, "MUSTER_KAFKA="+kafka)
	r.run("curl --silent --show-error --fail --retry 120 --retry-delay 1 --retry-all-errors " + web + "/readyz")
	return addresses
}

func docAddress(t *testing.T) string {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	return listener.Addr().String()
}
