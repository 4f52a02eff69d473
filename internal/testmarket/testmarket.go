// Package testmarket gives a test a market's public topics with no stages behind
// them, so that the test itself can play the dispatcher.
package testmarket

import (
	"fmt"
	"testing"

	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas"
)

// Partitions is the number that arrivals has.
const Partitions = 4

// Market is one test's market. Its methods fail the test on any error.
type Market struct {
	testservers.Servers
	Log    *stream.Kafka
	Topics stream.Topics
	t      testing.TB
}

// Start makes the topics arrivals, assignments and parked.
func Start(t testing.TB) *Market {
	t.Helper()
	return create(t, testservers.Start(t))
}

// Another gives a second market on the same servers.
func (m *Market) Another() *Market {
	servers := m.Servers
	servers.Market = servers.NewMarket(m.t)
	return create(m.t, servers)
}

func create(t testing.TB, servers testservers.Servers) *Market {
	t.Helper()
	m := &Market{Servers: servers, Log: servers.Log(t), Topics: stream.TopicsOf(servers.Market), t: t}
	if err := m.Log.Ensure(t.Context(), publicTopics(m.Topics)...); err != nil {
		t.Fatal(err)
	}
	return m
}

func publicTopics(t stream.Topics) []stream.Topic {
	return []stream.Topic{{Name: t.Arrivals, Partitions: Partitions}, {Name: t.Assignments, Partitions: 1}, {Name: t.Parked, Partitions: 1}}
}

// Append writes records to a topic.
func (m *Market) Append(topic string, records ...stream.Record) {
	m.t.Helper()
	if err := m.Log.Append(m.t.Context(), topic, records); err != nil {
		m.t.Fatal(err)
	}
}

// Decide publishes decisions on assignments.
func (m *Market) Decide(decisions ...schemas.Decision) {
	m.t.Helper()
	m.Append(m.Topics.Assignments, recordsOf(decisions)...)
}

func recordsOf(decisions []schemas.Decision) []stream.Record {
	records := make([]stream.Record, len(decisions))
	for i := range decisions {
		records[i].Value = decisions[i].AppendAvro(nil)
	}
	return records
}

// Arrival is one record of arrivals, decoded.
type Arrival struct {
	schemas.Event
	Record stream.Record
}

// Arrivals gives all that arrivals holds, partition by partition.
func (m *Market) Arrivals() []Arrival {
	m.t.Helper()
	var all []Arrival
	for partition := range Partitions {
		for offset := int64(0); ; {
			records, next, err := m.Log.Fetch(m.t.Context(), m.Topics.Arrivals, partition, offset, 0)
			if err != nil {
				m.t.Fatal(err)
			}
			for _, r := range records {
				e, err := schemas.DecodeEvent(r.Value)
				if err != nil {
					m.t.Fatal(err)
				}
				all = append(all, Arrival{e, r})
			}
			if next == offset {
				break
			}
			offset = next
		}
	}
	return all
}

// Assigned is a market's nth decision, from 0, when each round has three. Its id is "d" and n.
func Assigned(n int, task string, crew ...string) schemas.Decision {
	d := decision(schemas.Assigned, n, task)
	d.Start, d.End, d.Utility = d.Time+60_000, d.Time+120_000, schemas.MoneyOf(90)
	for _, worker := range crew {
		d.Crew = append(d.Crew, schemas.Member{Worker: worker, Km: 1, Pay: schemas.MoneyOf(1), ArrivesAt: d.Start})
	}
	return d
}

// Revoked is like Assigned, for a task that was cancelled.
func Revoked(n int, task string, crew ...string) schemas.Decision {
	d := decision(schemas.Revoked, n, task)
	d.Reason, d.Workers = schemas.ReasonCancelled, crew
	return d
}

func decision(kind schemas.DecisionType, n int, task string) schemas.Decision {
	return schemas.Decision{
		Type: kind, ID: fmt.Sprint("d", n), Round: int64(1 + n/3), Seq: n % 3,
		Time: 1_767_600_000_000, Task: task, Place: schemas.XY(1, 2),
	}
}
