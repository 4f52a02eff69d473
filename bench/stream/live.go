package main

import (
	"context"
	"fmt"
	"iter"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/muster-dispatch/muster/internal/testservers/daemon"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

// up starts the built program as a user would, and waits until it is ready.
func (b *bench) up(ctx context.Context, market string, args ...string) (*daemon.Process, error) {
	listen := daemon.FreeAddr()
	p := &daemon.Process{
		Command: append([]string{b.muster, "up", "--market", market, "--listen", listen}, args...),
		LogFile: filepath.Join(b.dir, market+"-"+listen+".log"),
		Ready: func(ctx context.Context) error {
			request, _ := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+listen+"/readyz", nil)
			response, err := http.DefaultClient.Do(request)
			if err != nil {
				return err
			}
			if response.Body.Close(); response.StatusCode != http.StatusOK {
				return fmt.Errorf("/readyz gives %s", response.Status)
			}
			return nil
		},
	}
	return p, p.Start(ctx)
}

func (b *bench) upOnServers(ctx context.Context, market string, args ...string) (*daemon.Process, error) {
	return b.up(ctx, market, append(args, "--kafka", b.brokers, "--redis", b.redisURL)...)
}

// drained follows a market's ledger until its closed rounds have consumed n events.
func (b *bench) drained(ctx context.Context, market string, n int) (assigned int, err error) {
	ctx, cancel := context.WithTimeout(ctx, 10*time.Minute)
	defer cancel()
	m, err := pipeline.Open(ctx, pipeline.Env{Log: b.log}, market)
	if err != nil {
		return 0, err
	}
	book := ledger.NewBook(b.log, m.Topics.Rounds, m.Genesis())
	for n > 0 && err == nil {
		var o *ledger.Open
		var c *ledger.Close
		for o, err = book.ReadOpen(ctx, time.Second); o != nil && c == nil && err == nil; {
			c, err = book.ReadClose(ctx, time.Second)
		}
		if c != nil {
			// The load completes tasks that may have expired, which the market has to judge like any other event.
			mistakes := slices.DeleteFunc(o.Refused, func(r state.Refusal) bool { return r.Code == state.CodeNoEffect })
			n, assigned = n-o.Counts.Events+len(mistakes), assigned+len(c.Terms)
		}
	}
	if err != nil {
		return 0, fmt.Errorf("with %d events to go: %w", n, err)
	}
	return assigned, nil
}

// paced gives events in batches, each when its last event is due, however long the batch before took.
func paced(ctx context.Context, events iter.Seq[schemas.Event]) iter.Seq2[[]schemas.Event, []stream.Record] {
	const tickMs = 5
	return func(yield func([]schemas.Event, []stream.Record) bool) {
		var batch []schemas.Event
		var records []stream.Record
		for e := range events {
			if len(batch) > 0 && e.Time >= batch[0].Time+tickMs {
				time.Sleep(time.Until(batch[len(batch)-1].Time.UTC()))
				if ctx.Err() != nil || !yield(batch, records) {
					return
				}
				batch, records = nil, nil
			}
			batch, records = append(batch, e), append(records, recordOf(&e))
		}
		yield(batch, records)
	}
}

func now() schemas.Time { return schemas.TimeOf(time.Now()) }

// statusMiB reads a line of /proc/PID/status, such as VmRSS.
func statusMiB(pid int, name string) (float64, error) {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	if err != nil {
		return 0, err
	}
	_, rest, _ := strings.Cut(string(text), name+":")
	var kib float64
	_, err = fmt.Sscan(rest, &kib)
	return float64(int(kib / 1024)), err
}

// cpuSeconds is the user and system time of a running process.
func cpuSeconds(pid int) (seconds float64, err error) {
	const ticksPerSecond = 100
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	if err != nil {
		return 0, err
	}
	_, afterName, _ := strings.Cut(string(text), ") ")
	for _, field := range strings.Fields(afterName)[11:13] {
		ticks, err := strconv.Atoi(field)
		if err != nil {
			return 0, err
		}
		seconds += float64(ticks) / ticksPerSecond
	}
	return seconds, nil
}
