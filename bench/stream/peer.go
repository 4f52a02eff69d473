package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
)

// peer is the Kafka Streams job of bench/peers/streams, in one JVM that stays warm between passes.
type peer struct {
	cmd     *exec.Cmd
	in      io.WriteCloser
	out     *bufio.Reader
	logFile string
	passes  int
}

func (b *bench) startPeer(ctx context.Context) (*peer, error) {
	classes := filepath.Join(b.peer, "classes") + string(os.PathListSeparator) + filepath.Join(b.peer, "dependency", "*")
	p := &peer{logFile: filepath.Join(b.dir, "peer.log")}
	p.cmd = exec.CommandContext(ctx, "java", "-Xms4g", "-Xmx4g", "-XX:+UseParallelGC", "-cp", classes, "bench.LatestByCell",
		b.brokers, b.source, strconv.Itoa(b.events), filepath.Join("schemas", "event.avsc"), filepath.Join(b.dir, "streams"))
	stderr, err := os.Create(p.logFile)
	if err != nil {
		return nil, err
	}
	defer stderr.Close()
	p.cmd.Stderr = stderr
	if p.in, err = p.cmd.StdinPipe(); err != nil {
		return nil, err
	}
	out, err := p.cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	p.out = bufio.NewReader(out)
	return p, p.cmd.Start()
}

func (p *peer) pass(context.Context) (seconds float64, err error) {
	p.passes++
	if _, err = fmt.Fprintf(p.in, "bench-streams-%d\n", p.passes); err == nil {
		_, err = fmt.Fscanln(p.out, &seconds)
	}
	if err != nil {
		said, _ := os.ReadFile(p.logFile)
		return 0, fmt.Errorf("%w\n%s", err, said)
	}
	return seconds, nil
}

func (p *peer) stop() {
	_ = p.cmd.Process.Kill()
	_ = p.cmd.Wait()
}
