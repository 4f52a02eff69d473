package state_test

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"github.com/muster-dispatch/muster/algorithms/grid"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/pipeline/round"
	"github.com/muster-dispatch/muster/state"
)

// The merge mends a shard's proposals, so a shard that had drifted from the whole market would seldom show in the decisions.
// This test compares their states after every round. It also checks that each notes all of its changes for the store.
func TestShardsKeepInStepWithTheWholeMarket(t *testing.T) {
	for seed := range uint64(messySeeds / 4) {
		f := newFleet(t, seed)
		for n, arrivals := range messyDay(seed) {
			if f.settings.Rules = model.Rules2; seed%4 == 3 && n < messyRounds/2 {
				f.settings.Rules = model.Rules1
			}
			f.hold(messyTime(n), withCrews(arrivals))
			f.compareShards()
			f.compareSaved()
		}
	}
}

// withCrews makes the tasks in the east need two workers.
func withCrews(arrivals []state.Arrival) []state.Arrival {
	for i, a := range arrivals {
		switch {
		case a.Worker != nil:
			a.Worker.Skills = []string{"lift"}
		case a.Task != nil && a.Task.Place.X > 7:
			a.Task.Skills = []string{"lift", "lift"}
		}
		arrivals[i] = arrivalOf(a.Event, int(a.Source))
	}
	return arrivals
}

// fleet is a whole market and its shards, each with what a store would have of it.
type fleet struct {
	t        *testing.T
	seed     uint64
	settings model.Settings
	whole    *state.Market
	shards   []*state.Market
	saved    map[*state.Market]map[string][]byte
}

func newFleet(t *testing.T, seed uint64) *fleet {
	t.Helper()
	g := grid.Grid{Shards: 4, CellKm: 5}
	f := &fleet{t: t, seed: seed, settings: model.DefaultSettings(), whole: state.New(g, state.Whole), saved: map[*state.Market]map[string][]byte{}}
	f.settings.Defaults.SpeedKmh, f.settings.Effort = 60, 0.02
	for shard := range g.Shards {
		f.shards = append(f.shards, state.New(g, shard))
	}
	for _, m := range append([]*state.Market{f.whole}, f.shards...) {
		m.Track()
		f.saved[m] = map[string][]byte{}
	}
	return f
}

func (f *fleet) check(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatalf("seed %d, round %d: %v", f.seed, f.whole.Round(), err)
	}
}

func (f *fleet) hold(now model.Time, arrivals []state.Arrival) {
	opening := f.whole.Begin(now, &f.settings, arrivals)
	var proposals []round.Proposal
	for shard, part := range f.shards {
		var feed []state.Arrival
		for _, a := range arrivals {
			if !f.whole.Grid().Route(&a.Event, f.settings.Defaults.RadiusKm).Has(shard) {
				a = a.Elsewhere()
			}
			feed = append(feed, a)
		}
		part.Follow(now, &f.settings, &opening, feed)
		proposals = append(proposals, round.Propose(part))
	}
	result, err := round.Close(f.whole, &opening, proposals)
	f.check(err)
	f.check(result.Fault)
	for _, part := range f.shards {
		f.check(part.Apply(&result.Outcome))
	}
}

// compareShards holds each shard against one that is cut from the whole market now.
func (f *fleet) compareShards() {
	for shard, part := range f.shards {
		cut, err := f.whole.Part(shard)
		f.check(err)
		if got, want := solversView(part), solversView(cut); got != want {
			f.check(fmt.Errorf("shard %d has:\n%swant:\n%s", shard, got, want))
		}
	}
}

// compareSaved checks that the changes so far add up to the records. It calls the whole market shard -1.
func (f *fleet) compareSaved() {
	for m, saved := range f.saved {
		m.Changes(func(key string, value []byte) {
			if saved[key] = bytes.Clone(value); value == nil {
				delete(saved, key)
			}
		})
		records := 0
		for key, value := range m.Records() {
			if records++; !bytes.Equal(saved[key], value) {
				f.check(fmt.Errorf("record %q of shard %d changed unnoticed", key, slices.Index(f.shards, m)))
			}
		}
		if records != len(saved) {
			f.check(fmt.Errorf("shard %d has %d records, and %d are saved", slices.Index(f.shards, m), records, len(saved)))
		}
	}
}

// solversView describes the open workers with their plans, and the pending tasks with their prerequisites.
func solversView(m *state.Market) string {
	var view bytes.Buffer
	board := m.Problem()
	for _, w := range board.Workers() {
		fmt.Fprintln(&view, "worker", w.ID, w.From, w.Since, w.TravelKm, w.LeavesAt)
		for _, stop := range w.Stops {
			earliest, latest := stop.Leeway(board.Now, board.Settings.Dependencies)
			fmt.Fprintln(&view, "  stop", stop.ID, stop.Start, stop.End, earliest, latest)
		}
	}
	for _, task := range board.Tasks() {
		fmt.Fprintln(&view, "task", task.ID, task.Place, task.StartBy, task.ExpiresAt, task.Declined)
		for _, id := range task.DependsOn {
			_, end, assigned := board.Assigned(id)
			fmt.Fprintln(&view, "  after", id, end, assigned)
		}
	}
	return view.String()
}
