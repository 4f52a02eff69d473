//go:build faults

package system

import (
	"fmt"
	"net/http"
	"os"
	"strings"
	"sync"
	"testing"
	"text/tabwriter"
	"time"

	"github.com/muster-dispatch/muster/internal/testmarket"
	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas"
)

// recoveryLimit is far above any recovery seen, so that a loaded machine does not fail the trial.
const recoveryLimit = 4 * time.Minute

// trial is a market under load, watched from both ends: the gateway and a webhook.
type trial struct {
	t         *testing.T
	market    string
	load      *load
	flags     []string // what every process of the market is given
	notified  sync.Map // decision ids and tasks that reached the webhook
	recovered []recovery
}

type recovery struct {
	fault string
	took  time.Duration
}

type (
	notifiedID   string
	notifiedTask string
)

func newTrial(t *testing.T, market string) *trial {
	t.Helper()
	r := &trial{t: t, market: market}
	webhook := testmarket.StartWebhook(t, func(_ http.ResponseWriter, d testmarket.Delivery) int {
		r.notified.Store(notifiedID(d.ID), true)
		r.notified.Store(notifiedTask(d.Task), true)
		return http.StatusOK
	})
	r.flags = []string{"--market", market, "--round", "250ms", "--shards", "4", "--webhook", webhook.URL, "--webhook-secret", testmarket.Secret}
	return r
}

func (r *trial) wasNotified(key any) bool {
	_, ok := r.notified.Load(key)
	return ok
}

// flows returns once events made from now on have gone through every role.
func (r *trial) flows(after string) {
	r.t.Helper()
	next, _, _ := r.load.counts()
	testservers.AwaitWithin(r.t, recoveryLimit, "the market works after "+after, func() bool {
		// Several, so that no one partition or shard can stand for the rest.
		for n := range 8 {
			if !r.wasNotified(notifiedTask(probeTask(next + n))) {
				return false
			}
		}
		return true
	})
}

// recovers notes the time from since until the market flows.
func (r *trial) recovers(fault string, since time.Time) {
	r.t.Helper()
	r.flows(fault)
	r.note(fault, time.Since(since))
}

func (r *trial) note(fault string, took time.Duration) {
	r.t.Helper()
	r.recovered = append(r.recovered, recovery{fault, took})
	r.t.Logf("%s: %.1f s", fault, took.Seconds())
}

// judge stops the load, lets the market drain, and checks and reports what it decided.
func (r *trial) judge(broker string) {
	t := r.t
	t.Helper()
	r.load.stop()
	_, _, events := r.load.counts()
	y, unsent := r.drain(broker)
	r.report(y, events, unsent)
	if len(y.lost)+len(y.doubled)+unsent > 0 {
		t.Errorf("lost: %.500s\ndoubled: %.2000s\nnot notified: %d", strings.Join(y.lost, " "), strings.Join(y.doubled, "\n"), unsent)
	}
	if y.crews == 0 {
		t.Error("no pool worker was ever booked, so none could be booked twice")
	}
	if rejected := readTopic(t, testservers.Servers{Kafka: broker}.Log(t), stream.TopicsOf(r.market).Rejected); len(rejected) > 0 {
		t.Errorf("%d sound events were rejected, first %s", len(rejected), rejected[0])
	}
	run(t, "", binary, "audit", "--kafka", broker, "--market", r.market)
}

// drain waits until every acknowledged task has met its fate and been notified, and tallies what there is by then.
func (r *trial) drain(broker string) (y tally, unsent int) {
	_, ticks, _ := r.load.counts()
	log := testservers.Servers{Kafka: broker}.Log(r.t)
	for giveUp := time.Now().Add(recoveryLimit); ; time.Sleep(time.Second) {
		decisions := readDecisions(r.t, log, r.market)
		y, unsent = tallyOf(decisions, ticks), r.unsent(decisions)
		if len(y.lost)+unsent == 0 || time.Now().After(giveUp) {
			return y, unsent
		}
	}
}

func (r *trial) unsent(decisions []schemas.Decision) (n int) {
	for i := range decisions {
		if !r.wasNotified(notifiedID(decisions[i].ID)) {
			n++
		}
	}
	return n
}

func (r *trial) report(y tally, events, unsent int) {
	w := tabwriter.NewWriter(os.Stdout, 0, 0, 3, ' ', 0)
	fmt.Fprintln(w, "\nfault\tseconds to recover")
	for _, c := range r.recovered {
		fmt.Fprintf(w, "%s\t%.1f\n", c.fault, c.took.Seconds())
	}
	fmt.Fprintf(w, "\nfaults survived\t%d\nevents acknowledged\t%d\ndecisions\t%d\ndecisions published again\t%d\n", len(r.recovered), events, y.decisions, y.repeats)
	fmt.Fprintf(w, "events lost\t%d\ndouble bookings\t%d\ndecisions not notified\t%d\n\n", len(y.lost), len(y.doubled), unsent)
	must(r.t, w.Flush())
}
