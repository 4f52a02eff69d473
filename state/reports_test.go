package state_test

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/algorithms/grid"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/pipeline/round"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

// chatter gives a round's events: mostly position reports, some of them late, early, repeated, rival or out of the area.
func chatter(rng *rand.Rand, now model.Time, first state.Source) (arrivals []state.Arrival) {
	for i := range rng.IntN(200) {
		n, place := rng.IntN(30), schemas.XY(1+rng.Float64()*10.2, 1+rng.Float64()*10)
		e := schemas.Event{ID: fmt.Sprint("worker-no-", n), Time: now - model.Time(rng.IntN(16)-2)*5000}
		switch kind := rng.IntN(40); kind {
		case 0:
			e.Type = schemas.WorkerLeft
		case 1, 2:
			e.Type, e.ID, e.Task = schemas.TaskEvent, fmt.Sprint("t", first, i), &schemas.Task{Place: place, DurationS: schemas.Some(20.0)}
		default:
			e.Type, e.Worker = schemas.WorkerEvent, &schemas.Worker{Place: place, RadiusKm: schemas.Some(float64(1 + n%4)), MaxTasks: schemas.Some(1 + n%2)}
			if kind == 3 {
				e.Worker.TravelKm = schemas.Some(3.0)
			}
		}
		arrivals = append(arrivals, state.Arrival{Event: e, Source: first + state.Source(i), Digest: state.Digest(e.AppendAvro(nil))})
	}
	return arrivals
}

// undecoded gives the worker events as a feed would give them to a shard, or to the whole market.
func undecoded(t testing.TB, all []state.Arrival, g grid.Grid, shard int) (arrivals []state.Arrival, reports []state.Report) {
	for _, a := range all {
		switch {
		case a.Worker == nil:
			arrivals = append(arrivals, a)
		case shard != state.Whole && !g.Route(&a.Event, 0).Has(shard):
			reports = append(reports, state.ReportElsewhere([]byte(a.ID), a.Time, a.Source))
		default:
			r, ok := state.ReportOf(a.AppendAvro(nil), a.Source, a.Digest)
			if !ok {
				t.Fatalf("%s is no report", a.AppendJSON(nil))
			}
			reports = append(reports, r)
		}
	}
	return arrivals, reports
}

func recordsOf(m *state.Market) map[string][]byte {
	records := map[string][]byte{}
	for key, value := range m.Records() {
		if key[0] != 'a' { // of an event that is ahead and elsewhere, one shard has the whole and one the id
			records[key] = bytes.Clone(value)
		}
	}
	return records
}

func TestReportsHaveTheEffectOfTheirEvents(t *testing.T) {
	for seed := range uint64(8) {
		rng, g, s := rand.New(rand.NewPCG(seed, 0)), grid.Grid{Shards: 1 + int(seed%2)*3, CellKm: 5}, model.DefaultSettings()
		s.Defaults.Shift, s.Defaults.SpeedKmh, s.Effort = 40*time.Second, 300, 0.05
		s.Area = schemas.Area{Min: schemas.XY(0, 0), Max: schemas.XY(11, 11)}
		plain, quick := state.New(g, state.Whole), state.New(g, state.Whole)
		plainShard, quickShard := state.New(g, 0), state.New(g, 0)
		for n := range 40 {
			now := testkit.Epoch + model.Time(n)*60_000
			s.Defaults.CostPerKm = model.Money(1 + n/10)
			all := chatter(rng, now, state.Source(1000*n))
			want := plain.Begin(now, &s, all)
			arrivals, reports := undecoded(t, all, g, state.Whole)
			if got := quick.Begin(now, &s, arrivals, reports...); !reflect.DeepEqual(got.Ignored, want.Ignored) || got.Counts != want.Counts || len(got.Refused) != len(want.Refused) {
				t.Fatalf("seed %d, round %d: the opening is %+v, want %+v", seed, n, got, want)
			}
			plainShard.Follow(now, &s, &want, all)
			arrivals, reports = undecoded(t, all, g, 0)
			quickShard.Follow(now, &s, &want, arrivals, reports...)

			proposal := round.Propose(plain)
			if !bytes.Equal(round.Propose(quick), proposal) || !bytes.Equal(round.Propose(quickShard), round.Propose(plainShard)) {
				t.Fatalf("seed %d, round %d: the proposals differ", seed, n)
			}
			result, err := round.Close(plain, &want, []round.Proposal{proposal})
			for _, m := range []*state.Market{quick, plainShard, quickShard} {
				if err == nil {
					err = m.Apply(&result.Outcome)
				}
			}
			if err != nil {
				t.Fatalf("seed %d, round %d: %v", seed, n, err)
			}
			if !maps.EqualFunc(recordsOf(quick), recordsOf(plain), bytes.Equal) || !maps.EqualFunc(recordsOf(quickShard), recordsOf(plainShard), bytes.Equal) {
				t.Fatalf("seed %d, round %d: the states differ", seed, n)
			}
		}
	}
}
