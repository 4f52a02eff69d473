//go:build faults

package system

import (
	"net/http"
	"syscall"
	"time"

	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/internal/testservers/daemon"
	"github.com/muster-dispatch/muster/pipeline/stream"
)

func (d *deployment) loseBrokers() {
	d.killBroker("the ledger's leader", d.ledgerLeader())
	d.killBroker("the reconciler's coordinator", d.coordinator())
	d.restartBrokersInTurn()
	d.isolateBroker()
	d.cutLinkToBroker()
	d.cutKafka()
	d.freezeKafka()
	d.restartKafka()
}

func (d *deployment) ledgerLeader() *daemon.Kafka {
	broker, err := d.kafka.Leader(d.t.Context(), stream.TopicsOf(d.market).Rounds)
	must(d.t, err)
	return broker
}

func (d *deployment) coordinator() *daemon.Kafka {
	broker, err := d.kafka.Coordinator(d.t.Context(), stream.Group(d.market, "reconciler"))
	must(d.t, err)
	return broker
}

// heal waits until the cluster can bear the loss of a broker again, and has each lead its share of the partitions.
func (d *deployment) heal() {
	testservers.AwaitWithin(d.t, recoveryLimit, "every copy is in sync", func() bool {
		time.Sleep(200 * time.Millisecond) // each look makes a new client
		return d.kafka.InSync(d.t.Context()) == nil
	})
	must(d.t, d.kafka.ElectPreferredLeaders(d.t.Context()))
	d.flows("the leaders moved back")
}

// killBroker has the market recover on the other two.
func (d *deployment) killBroker(which string, broker *daemon.Kafka) {
	since := time.Now()
	broker.Kill()
	d.recovers("kill -9 of "+which, since)
	must(d.t, broker.Start(d.t.Context()))
	d.heal()
}

// restartBrokersInTurn notes the longest of the three recoveries.
func (d *deployment) restartBrokersInTurn() {
	var longest time.Duration
	for _, broker := range d.kafka.Brokers {
		since := time.Now()
		broker.Stop()
		d.flows("a broker was stopped")
		longest = max(longest, time.Since(since))
		must(d.t, broker.Start(d.t.Context()))
		d.heal()
	}
	d.note("a rolling restart, from a broker's SIGTERM", longest)
}

// isolateBroker freezes the ledger's leader, so that it is silent to its peers and its clients
// alike, with their connections open. It wakes believing that it still leads.
func (d *deployment) isolateBroker() {
	since, broker := time.Now(), d.ledgerLeader()
	broker.Signal(syscall.SIGSTOP)
	defer broker.Signal(syscall.SIGCONT)
	d.recovers("the ledger's leader cut off from everyone", since)
	broker.Signal(syscall.SIGCONT)
	d.heal()
}

// cutLinkToBroker leaves the cluster content, so no other broker takes over, and the market can only wait.
func (d *deployment) cutLinkToBroker() {
	link := d.kafkaLinks[d.ledgerLeader().ID-1]
	link.Block()
	defer link.Unblock()
	d.expectNotReady("reconciler", "no usable answer from its broker", "redis")
	link.Unblock()
	d.recovers("the ledger's leader cut off from muster alone, from its return", time.Now())
}

func (d *deployment) cutKafka() {
	for _, link := range d.kafkaLinks {
		link.Block()
	}
	for _, role := range roles {
		d.expectNotReady(role, "kafka", "redis")
	}
	d.expectPostRefused()
	for _, link := range d.kafkaLinks {
		link.Unblock()
	}
	d.recovers("connections to Kafka cut, from their return", time.Now())
}

// freezeKafka leaves the connections open and silent, until requests have timed out.
// The brokers then find their writes waiting, beside the retries.
func (d *deployment) freezeKafka() {
	signalAll := func(signal syscall.Signal) {
		for _, broker := range d.kafka.Brokers {
			broker.Signal(signal)
		}
	}
	signalAll(syscall.SIGSTOP)
	defer signalAll(syscall.SIGCONT)
	d.expectNotReady("gateway", "kafka", "redis")
	d.expectPostRefused()
	signalAll(syscall.SIGCONT)
	d.recovers("every broker frozen, from their return", time.Now())
	d.heal()
}

func (d *deployment) expectPostRefused() {
	event := `{"type":"worker_left","id":"nobody"}`
	if status, reply := d.processes["gateway"].request(d.t.Context(), http.MethodPost, "/v1/events", event); status != http.StatusServiceUnavailable {
		d.t.Errorf("with Kafka away, the gateway answered %d: %s", status, reply)
	}
}

func (d *deployment) restartKafka() {
	d.kafka.Kill()
	must(d.t, d.kafka.Start(d.t.Context()))
	d.recovers("kill -9 of every broker, from their return", time.Now())
	d.heal()
}
