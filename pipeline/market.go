// Package pipeline holds what a market's stages share: its topics, its recorded
// layout and settings, and its checkpoints. The stages are in the folders below.
//
// Each stage's work on a partition is one goroutine that waits only on its Log,
// its Store and its Clock, so the same code runs under a seeded simulation.
package pipeline

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/muster-dispatch/muster/algorithms/grid"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/codec/outbound"
	"github.com/muster-dispatch/muster/internal/wire"
	"github.com/muster-dispatch/muster/pipeline/internal/notice"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/pipeline/telemetry"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/schemas/arrival"
)

// Env is what a stage uses of the world. Only Log is required.
type Env struct {
	Log       stream.Log
	Clock     Clock
	Decoder   *arrival.Decoder // of arrivals; every process of a market needs the same schema registry
	Telemetry *telemetry.Telemetry
}

// Market is a market that exists on a Log. It is safe for concurrent use.
type Market struct {
	Env
	Name   string
	Topics stream.Topics
	Layout Layout

	genesis       ledger.Position
	firstSchemaID int32 // of decisions, if their format is confluent
}

// Layout is what is fixed when a market is made.
type Layout struct {
	grid.Grid
	RadiusKm  float64       // the router takes this as the radius of a worker who names none
	Retention time.Duration // of the record: arrivals, rounds, checkpoints and the public topics
	Replay    bool          // rounds follow the events' clock, not the wall's

	// DecisionFormat is that of assignments: avro, confluent or json. Empty means avro.
	DecisionFormat string
}

// Spec describes a market to be made.
type Spec struct {
	Layout
	Partitions int // of arrivals, which bounds the routers that can share the work
	Settings   model.Settings
}

// Defaults for a Spec.
const (
	DefaultRetention  = 30 * 24 * time.Hour
	DefaultPartitions = 4
)

// ErrNoMarket means that nothing has made the market yet.
var ErrNoMarket = errors.New("no such market")

// Open finds a market, and writes nothing.
func Open(ctx context.Context, env Env, name string) (*Market, error) {
	if env.Clock == nil {
		env.Clock = wallClock{}
	}
	if env.Decoder == nil {
		env.Decoder = new(arrival.Decoder)
	}
	m := &Market{Env: env, Name: name, Topics: stream.TopicsOf(name)}
	records, _, err := stream.FetchOrEnd(ctx, env.Log, m.Topics.Market, 0, 0, 0)
	if errors.Is(err, stream.ErrNoTopic) || err == nil && len(records) == 0 {
		return nil, fmt.Errorf("%w: %q; `muster up` makes it", ErrNoMarket, name)
	}
	if err != nil {
		return nil, err
	}
	r := &wire.Reader{Buf: records[0].Value}
	_, version, hasLayout := readSettingsRecord(r)
	if !hasLayout {
		r.Fail(errors.New("it does not begin with the market's layout"))
	}
	m.Layout = Layout{Grid: grid.Grid{Shards: r.Int(), CellKm: r.Double()}, RadiusKm: r.Double(), Retention: time.Duration(r.Long()), Replay: r.Bool()}
	m.genesis = ledger.Position{Head: ledger.HashOf(records[0].Value), Cut: wire.ReadList(r, (*wire.Reader).Long)}
	r.Long() // when it was made
	if version >= withDecisionFormat {
		m.Layout.DecisionFormat, m.firstSchemaID = r.Text(), int32(r.Long())
	}
	if err := errors.Join(r.Close(), m.Layout.Validate(), outbound.CheckFormat(m.Layout.decisionFormat())); err != nil {
		return nil, fmt.Errorf("%s: %w", m.Topics.Market, err)
	}
	return m, nil
}

// Ensure opens a market, first making it if there is none, and creates any topic that it lacks. Of
// two processes that make a market at once the first wins, so the caller compares the layout with what it asked for.
func Ensure(ctx context.Context, env Env, name string, spec Spec) (*Market, error) {
	topics := stream.TopicsOf(name)
	if err := env.Log.Ensure(ctx, marketTopic(topics)); err != nil {
		return nil, err
	}
	m, err := Open(ctx, env, name)
	if errors.Is(err, ErrNoMarket) {
		if err = create(ctx, env, name, spec); err == nil {
			m, err = Open(ctx, env, name)
		}
	}
	if err != nil {
		return nil, err
	}
	if err := notice.Post(ctx, env.Log, topics, schemas.EventSchemas()); err != nil {
		return nil, err
	}
	return m, env.Log.Ensure(ctx, m.Needs()...)
}

func create(ctx context.Context, env Env, name string, spec Spec) error {
	topics := stream.TopicsOf(name)
	if err := errors.Join(spec.Validate(), checkLoggable(&spec.Settings), outbound.CheckFormat(spec.decisionFormat())); err != nil {
		return err
	}
	if err := env.Log.Ensure(ctx, spec.arrivalsTopic(topics, spec.Partitions)); err != nil {
		return err
	}
	if err := checkTopics(ctx, env.Log, name, spec); err != nil {
		return err
	}
	// Producers may have been at work on a topic of their own making; the market begins with what it still has.
	start, _, err := Extent(ctx, env.Log, topics.Arrivals)
	if err != nil {
		return err
	}
	var schemaID int32
	if spec.DecisionFormat == outbound.Confluent {
		if schemaID, err = registerDecisions(ctx, env.Decoder, topics.Assignments, 0); err != nil {
			return err
		}
	}
	version := firstMarketFormat
	if spec.decisionFormat() != outbound.Avro {
		version = withDecisionFormat
	}
	w := settingsRecord(&spec.Settings, version, true)
	w.Int(spec.Shards)
	w.Double(spec.CellKm)
	w.Double(spec.RadiusKm)
	w.Long(int64(spec.Retention))
	w.Bool(spec.Replay)
	wire.WriteList(w, start, (*wire.Writer).Long)
	// The time makes the first hash differ from that of an earlier market of the same name.
	now := time.Now
	if env.Clock != nil {
		now = env.Clock.Now
	}
	w.Long(now().UnixNano())
	if version >= withDecisionFormat {
		w.String(spec.DecisionFormat)
		w.Long(int64(schemaID))
	}
	return env.Log.Append(ctx, topics.Market, []stream.Record{{Value: w.Buf}})
}

// Genesis is the position before the first round. Its hash identifies the market.
func (m *Market) Genesis() ledger.Position { return m.genesis }

// Extent gives the first retained offset and the end of each partition of a topic.
func Extent(ctx context.Context, log stream.Log, topic string) (start, end ledger.Cut, err error) {
	n, err := log.Partitions(ctx, topic)
	if err != nil {
		return nil, nil, err
	}
	start, end = make(ledger.Cut, n), make(ledger.Cut, n)
	for p := range n {
		if start[p], end[p], err = log.Bounds(ctx, topic, p); err != nil {
			return nil, nil, err
		}
	}
	return start, end, nil
}
