package sim

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/muster-dispatch/muster/algorithms/grid"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/matcher"
	"github.com/muster-dispatch/muster/pipeline/reconciler"
	"github.com/muster-dispatch/muster/pipeline/router"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/pipeline/telemetry"
	"github.com/muster-dispatch/muster/schemas"
)

const (
	pace      = 120 // two hours of events pass in a minute
	stormSpan = 90 * time.Second
	// How long a refusal outlasts the storm.
	refusalSpan = 20 * time.Second
	// After that, time for the slowest recovery, a lost proposal's, and for every task to expire.
	calmSpan = refusalSpan + 150*time.Second
)

// world is one run: the servers, the processes, and what has been done to them.
type world struct {
	scheduler
	servers *process
	market  *pipeline.Market // as the servers see it

	topics  map[string][]*partition
	offsets map[groupKey]stream.Position
	groups  map[string]*group
	redis   map[int]copyOf
	saved   []copyOf
	refusal refusal

	telemetry *telemetry.Telemetry // of every process; nil unless the run has a refusal
	logs      strings.Builder

	storm     bool    // faults happen
	calm      bool    // calls take no time: for setting up and verifying
	flaky     float64 // the chance of each kind of fault in a call
	stopping  bool
	processes []*process

	acknowledged [][]byte
	failure      error
	story        []string
	counts       map[string]int
}

func (w *world) fault(p float64) bool { return w.storm && w.chance(p) }

func (w *world) fail(err error) { w.failure = cmp.Or(w.failure, err) }

func (w *world) count(what string) { w.counts[what]++ }

func (w *world) note(format string, args ...any) {
	w.count(format)
	w.story = append(w.story, w.now.Format("15:04:05.000 ")+fmt.Sprintf(format, args...))
}

func (w *world) newProcess(name string) *process {
	p := &process{world: w, name: name}
	p.ctx, p.cancel = context.WithCancel(context.Background())
	return p
}

func (p *process) mayCrash() {
	switch {
	case p == p.servers || p.dead || !p.fault(p.flaky/4):
	case p.chance(0.5):
		p.note("%s crashes", p.name)
		p.dead = true
		p.cancel()
	default:
		p.note("%s freezes", p.name)
		p.frozenUntil = p.now.Add(p.upTo(20 * time.Second))
		p.pause(0, nil)
	}
}

// simulate runs one seed to its end.
func simulate(seed uint64) *world {
	w := &world{
		scheduler: scheduler{Rand: rand.New(rand.NewPCG(seed, 5)), now: testkit.Epoch.UTC()},
		topics:    map[string][]*partition{}, offsets: map[groupKey]stream.Position{}, groups: map[string]*group{},
		redis: map[int]copyOf{}, counts: map[string]int{}, calm: true,
	}
	w.servers, w.flaky = w.newProcess("the servers"), []float64{0.003, 0.01, 0.03}[w.IntN(3)]
	s := settings()
	w.market, w.failure = pipeline.Ensure(w.servers.ctx, pipeline.Env{Log: w.servers, Clock: w.servers}, "sim", pipeline.Spec{
		Layout:     pipeline.Layout{Grid: grid.Grid{Shards: 1 + w.IntN(4), CellKm: 5}, RadiusKm: s.Defaults.RadiusKm},
		Partitions: 1 + w.IntN(3), Settings: s,
	})
	if w.failure != nil {
		return w
	}
	w.calm, w.storm = false, true
	if w.chance(0.25) {
		w.telemetry, w.failure = telemetry.New(w.servers.ctx, telemetry.Options{Logs: &w.logs, LogLevel: "warn"})
		w.spawn(w.servers, w.refuse)
	}
	for i := range 2 {
		w.supervise(fmt.Sprint("router ", i), func(p *process, m *pipeline.Market) error { return router.Run(p.ctx, m) })
		w.supervise(fmt.Sprint("matcher ", i), func(p *process, m *pipeline.Market) error { return matcher.Run(p.ctx, m, p) })
		w.supervise(fmt.Sprint("reconciler ", i), func(p *process, m *pipeline.Market) error {
			return reconciler.Run(p.ctx, m, reconciler.Options{CheckpointAfter: 1})
		})
	}
	w.spawn(w.servers, func() { w.direct(faster(testkit.Mixed(seed, 14))) })
	w.spawn(w.servers, w.harass)
	w.spawn(w.servers, w.archive)
	w.run()
	w.calm = true
	return w
}

// supervise keeps a role running, as an orchestrator would. A role that gives up fails the run.
func (w *world) supervise(name string, role func(*process, *pipeline.Market) error) {
	var live func()
	live = func() {
		p := w.newProcess(name)
		w.processes = append(w.processes, p)
		p.Go(func() {
			if m := p.open(); m != nil {
				if err := role(p, m); err != nil {
					w.fail(fmt.Errorf("%s gave up: %w", name, err))
				}
			}
			if w.pause(w.upTo(3*time.Second), nil); !w.stopping && w.failure == nil {
				live()
			}
		})
	}
	live()
}

// direct sends the events, ends the storm, sends a last pair that only a working market can match, and stops everything.
func (w *world) direct(events []schemas.Event) {
	began := w.now
	for _, e := range events {
		w.pause(e.Time.UTC().Sub(w.now)+w.upTo(time.Second)-300*time.Millisecond, nil)
		if w.send(e.ID, e.AppendAvro(nil)); w.chance(0.05) {
			w.send(e.ID, fmt.Appendf(nil, "garbled %d", len(w.acknowledged)))
		}
	}
	w.pause(began.Add(stormSpan).Sub(w.now), nil)
	w.storm = false
	w.pause(calmSpan, nil)
	place := events[slices.IndexFunc(events, func(e schemas.Event) bool { return e.Task != nil })].Place()
	for _, e := range []schemas.Event{
		{Type: schemas.WorkerEvent, ID: "last", Time: schemas.TimeOf(w.now), Worker: &schemas.Worker{Place: place}},
		{Type: schemas.TaskEvent, ID: "last", Time: schemas.TimeOf(w.now), Task: &schemas.Task{Place: place}},
	} {
		w.send(e.ID, e.AppendAvro(nil))
	}
	w.pause(5*time.Second, nil)
	w.send("last", []byte("garbled, and followed by nothing"))
	w.pause(5*time.Second, nil)
	w.stopping = true
	for _, p := range w.processes {
		p.cancel()
	}
}

func (w *world) send(key string, value []byte) {
	topic := w.market.Topics.Arrivals
	record := stream.Record{Partition: stream.PartitionOf([]byte(key), len(w.topics[topic])), Value: value}
	if w.market.Patient().Log.Append(w.servers.ctx, topic, []stream.Record{record}) == nil {
		w.acknowledged = append(w.acknowledged, value)
	}
}

// harass does what operators and servers do to a market.
func (w *world) harass() {
	for w.pause(w.upTo(6*time.Second), nil); w.storm; w.pause(w.upTo(6*time.Second), nil) {
		switch w.IntN(10) {
		case 0, 1:
			w.note("Redis is emptied")
			clear(w.redis)
		case 2, 3:
			if len(w.saved) > 0 {
				old := w.saved[w.IntN(len(w.saved))]
				w.note("Redis goes back to round %d of shard %d", old.round, old.shard)
				w.redis[old.shard] = old
			}
		case 4:
			topic := []string{w.market.Topics.Cells, w.market.Topics.Cells, w.market.Topics.Proposals}[w.IntN(3)]
			w.note("retention empties %s", topic)
			for _, p := range w.topics[topic] {
				p.start = int64(len(p.records))
			}
		case 5:
			w.note("Kafka forgets the groups' offsets")
			clear(w.offsets)
		case 6:
			p := w.processes[len(w.processes)-1-w.IntN(6)]
			w.note("%s is stopped cleanly", p.name)
			p.cancel()
		case 7:
			s := settings()
			s.Algorithm = []string{"best", "greedy", "fast-planning"}[w.IntN(3)]
			w.note("the algorithm is set to %s", s.Algorithm)
			_ = w.market.Set(w.servers.ctx, &s) // it may or may not land
		case 8, 9:
			w.elect()
		}
	}
}

func settings() model.Settings {
	s := model.DefaultSettings()
	s.Round, s.Effort = time.Second, 0.05
	s.Defaults.SpeedKmh *= pace
	for _, d := range []*time.Duration{&s.Defaults.Shift, &s.Defaults.Expiry, &s.Defaults.Duration} {
		*d /= pace
	}
	return s
}

// faster speeds events up by pace, and puts them in time order.
func faster(events []schemas.Event) []schemas.Event {
	scale := func(times ...*schemas.Time) {
		for _, t := range times {
			*t = testkit.Epoch + (*t-testkit.Epoch)/pace
		}
	}
	for i := range events {
		e := &events[i]
		scale(&e.Time)
		if w := e.Worker; w != nil {
			scale(&w.LeavesAt.Value, &w.FinishBy.Value)
			w.SpeedKmh.Value *= pace
		}
		if t := e.Task; t != nil {
			scale(&t.ExpiresAt.Value, &t.StartAfter.Value, &t.StartBy.Value)
			t.DurationS.Value /= pace
		}
	}
	slices.SortStableFunc(events, func(a, b schemas.Event) int { return cmp.Compare(a.Time, b.Time) })
	return events
}
