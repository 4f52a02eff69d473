//go:build compat

package compat

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/internal/testservers/daemon"
)

func wantAll(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in:\n%s", part, text)
		}
	}
}

// auditAcross checks that a market's record passes from its first round, with rounds under both versions of the rules.
func auditAcross(t *testing.T, current program, flags ...string) {
	t.Helper()
	report := current.run(t, append([]string{"audit", "--recompute"}, flags...)...)
	wantAll(t, report, "ok: rounds 1 to", "checked under the earlier rules", "not recomputed", "solved again, with the same bytes")
	t.Log(report)
}

func stop(t *testing.T, p *process) {
	t.Helper()
	if !p.Stop() {
		t.Fatalf("%s did not stop cleanly", p.Command)
	}
}

func TestAKilledMarketGoesOnUnderThisVersion(t *testing.T) {
	t.Parallel()
	released, current := programs(t)
	dir, broker := t.TempDir(), daemon.FreeAddr()
	flags := slices.Concat(marketFlags, []string{"--data-dir", filepath.Join(dir, "data"), "--kafka-listen", broker})

	f := newTraffic(t, released.up(t, flags...))
	f.flow(15)
	stop(t, f.gateway) // this leaves a checkpoint, so the upgrade has one to load and rounds to replay after it
	f.gateway = released.up(t, flags...)
	f.flow(15)
	archive := filepath.Join(dir, "released.avro")
	released.run(t, "archive", "--kafka", broker, "--out", archive)
	_, head, _ := strings.Cut(released.run(t, "audit", "--archive", archive), "head ")
	head = strings.TrimSpace(head)
	f.send()
	f.gateway.Kill()

	f.gateway = current.up(t, flags...)
	f.flow(15)
	f.send()
	f.gateway.Kill()
	f.gateway = current.up(t, flags...) // it replays the change of rules
	f.flow(5)

	auditAcross(t, current, "--kafka", broker, "--head", head)
	wantAll(t, current.run(t, "audit", "--archive", archive, "--recompute", "--head", head), "ok: rounds 1 to", "not recomputed")
	wantAll(t, current.run(t, "explain", probe(1), "--archive", archive), "assigned to "+probe(1))
}

// The roles are replaced one by one, and not only in the order that the manual advises.
func TestAMixedFleetLosesNothing(t *testing.T) {
	t.Parallel()
	released, current := programs(t)
	servers := testservers.Start(t)
	up := func(p program, roles string) *process {
		return p.up(t, slices.Concat(marketFlags, []string{"--kafka", servers.Kafka, "--redis", servers.Redis, "--roles", roles})...)
	}
	stopsForUpgrade := func(p *process) {
		t.Helper()
		testservers.Await(t, "the released process stops", func() bool { return !p.Running() })
		wantAll(t, p.Tail(), "upgrade it")
	}
	f := newTraffic(t, up(released, "gateway,router"))
	matcher, reconciler := up(released, "matcher"), up(released, "reconciler")
	f.flow(10)

	// A new matcher takes over the old one's state in Redis, serves the old reconciler, and can be rolled back.
	stop(t, matcher)
	matcher = up(current, "matcher")
	f.flow(10)
	wantAll(t, matcher.Tail(), "from=redis")
	stop(t, matcher)
	matcher = up(released, "matcher")
	f.flow(5)
	wantAll(t, matcher.Tail(), "from=redis")

	// The first round under the new rules stops the old matcher. The market waits for a new one.
	reconciler.Kill()
	f.send()
	reconciler = up(current, "reconciler")
	stopsForUpgrade(matcher)
	f.send()
	up(current, "matcher")
	f.flow(10)

	// An old reconciler that is elected after that decides nothing.
	stop(t, reconciler)
	f.send()
	stopsForUpgrade(up(released, "reconciler"))
	up(current, "reconciler")
	f.flow(5) // still through the old gateway and router

	stop(t, f.gateway)
	f.gateway = up(current, "gateway,router")
	f.flow(5)
	auditAcross(t, current, "--kafka", servers.Kafka)
}
