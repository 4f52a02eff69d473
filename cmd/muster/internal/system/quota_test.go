//go:build faults

package system

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"
)

const (
	quota = 50_000 // bytes a second, for all of muster's processes together, at each broker

	// throttled is what a process logs when it meets the quota. A part of the test in which none does shows nothing.
	throttled = "over a quota"
)

func (s *servers) imposeQuota(t *testing.T) (lift func()) {
	t.Helper()
	must(t, s.kafka.SetQuota(t.Context(), quota))
	lift = func() { must(t, s.kafka.SetQuota(context.WithoutCancel(t.Context()), 0)) }
	t.Cleanup(lift)
	return lift
}

// liveUnderQuota has every reader of a market's past start while the broker gives empty answers.
func liveUnderQuota(t *testing.T, s *servers) {
	d := deploy(t, s, "quota")
	d.padHistory()
	d.load.rest.Store(5) // the market's steady traffic must fit
	lift := s.imposeQuota(t)

	d.takeOver()
	d.restartAll()
	d.load.stop()
	d.drain(s.kafka.Brokers[0].Addr)
	d.stop()

	archive, market := filepath.Join(t.TempDir(), "quota.avro"), []string{"--kafka", s.kafka.Brokers[0].Addr, "--market", d.market}
	var report, auditLog, archiveLog string
	var both errgroup.Group
	both.Go(func() (err error) {
		_, archiveLog, err = try(t.Context(), "", append([]string{binary, "archive", "--out", archive}, market...)...)
		return err
	})
	both.Go(func() (err error) {
		report, auditLog, err = try(t.Context(), "", append([]string{binary, "audit"}, market...)...)
		return err
	})
	must(t, both.Wait())
	if !strings.Contains(archiveLog+auditLog, throttled) {
		t.Error("neither archive nor audit met the quota")
	}

	lift()
	want := run(t, "", append([]string{binary, "audit"}, market...)...)
	if report != want {
		t.Errorf("under the quota the audit says\n%sand without it\n%s", report, want)
	}
	_, head, _ := strings.Cut(want, "\nhead ")
	if saved := run(t, "", binary, "audit", "--archive", archive); head == "" || !strings.HasSuffix(saved, head) {
		t.Errorf("the archive's audit says\n%sand the market's\n%s", saved, want)
	}
	d.judge(s.kafka.Brokers[0].Addr)
}

// padHistory posts 1.3 MB of reports from workers whom no task wants, which is more than the quota lets through at once.
func (d *deployment) padHistory() {
	for range 13 {
		var events strings.Builder
		for n := range 100 {
			fmt.Fprintf(&events, `{"type":"worker","id":"idle-%d","x":0,"y":0,"radius_km":0.01,"meta":{"note":"%01000d"}}`+"\n", n, 0)
		}
		if status, reply := d.processes["gateway"].request(d.t.Context(), http.MethodPost, "/v1/events", events.String()); status/100 != 2 {
			d.t.Fatalf("the gateway answered %d: %s", status, reply)
		}
	}
	d.flows("a burst of reports")
}

// expectThrottled wants one of the roles to have met the quota.
func (d *deployment) expectThrottled(roles ...string) {
	met := false
	for _, role := range roles {
		log, err := os.ReadFile(d.processes[role].LogFile)
		must(d.t, err)
		met = met || strings.Contains(string(log), throttled)
	}
	if !met {
		d.t.Errorf("none of %v met the quota", roles)
	}
}

// takeOver kills the reconciler before it has left a checkpoint, so that its standby must read the whole history.
func (d *deployment) takeOver() {
	standby := d.start("reconciler")
	since := time.Now()
	d.processes["reconciler"].Kill()
	d.processes["reconciler"] = standby
	d.recovers("a standby reconciler takes over under a quota", since)
	d.expectThrottled("reconciler")
}

// restartAll empties Redis on the way, so that each shard loads the checkpoint too.
func (d *deployment) restartAll() {
	since := time.Now()
	d.stop()
	d.redis.Kill()
	must(d.t, d.redis.Start(d.t.Context()))
	for _, role := range roles {
		d.processes[role].LogFile += ".again"
		must(d.t, d.processes[role].Start(d.t.Context()))
	}
	d.recovers("every role restarted under a quota", since)
	d.expectThrottled("matcher", "reconciler")
}

// replayUnderQuota wants the same bytes from the real stages as from one process.
// MUSTER_TEST_EVENTS names a file of events to use instead of the generated one.
func replayUnderQuota(t *testing.T, s *servers) {
	events := os.Getenv("MUSTER_TEST_EVENTS")
	if events == "" {
		events = filepath.Join(t.TempDir(), "city.jsonl")
		run(t, "", binary, "generate", "city", "--workers", "200", "--span", "1h", "--out", events)
	}
	command := []string{binary, "run", events, "--round", "1m", "--shards", "4", "--out", "-"}
	want := run(t, "", command...)
	s.imposeQuota(t)
	got, log, err := try(t.Context(), "", slices.Concat(command, []string{"--via", "kafka"}, s.flags())...)
	must(t, err)
	if got != want || want == "" {
		t.Errorf("through Kafka it wrote %d bytes, which are not the %d of one process", len(got), len(want))
	}
	if !strings.Contains(log, throttled) {
		t.Error("the replay never met the quota")
	}
}
