package dashboard

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/muster-dispatch/muster/algorithms/grid"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/testmarket"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/pipeline/round"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

func TestAMarketAcrossTheAntimeridianIsOnePlace(t *testing.T) {
	const now = 1_767_600_000_000
	m, settings := state.New(grid.Grid{Shards: 4, CellKm: 5}, state.Whole), model.DefaultSettings()
	var arrivals []state.Arrival
	for i, e := range parse(t, now,
		`{"type":"task","id":"east","lat":-16.8,"lon":179.95}`,
		`{"type":"task","id":"west","lat":-16.9,"lon":-179.95}`,
	) {
		arrivals = append(arrivals, state.Arrival{Event: e, Source: state.Source(i)})
	}
	m.Begin(now, &settings, arrivals)
	s := takeSnapshot(m, now)
	for _, wanted := range []*box{nil, {179.9, -17, 180.1, -16.7}, {-180.1, -17, -179.9, -16.7}} {
		f := s.frame(wanted)
		if len(f.Pending.IDs) != 2 || len(f.Cells) == 0 {
			t.Fatalf("box %v holds %v and %d cells", f.Box, f.Pending.IDs, len(f.Cells)/5)
		}
		if apart := float64(f.Pending.XY[2]-f.Pending.XY[0]) / resolution * (f.Box[2] - f.Box[0]); math.Abs(apart-0.1) > 1e-4 {
			t.Errorf("in box %v the tasks are %v degrees apart", f.Box, apart)
		}
	}
}

func TestACrowdedFrameIsAnEvenSampleUntilOneZoomsIn(t *testing.T) {
	for _, prefix := range []string{"w", strings.Repeat("w", 500)} {
		s := &snapshot{grid: grid.Grid{Shards: 1, CellKm: 5}, space: schemas.Plane}
		for i := range 50_000 {
			s.workers = append(s.workers, worker{mark: markOf(fmt.Sprint(prefix, i), schemas.XY(float64(i%250), float64(i/250)))})
		}
		f := s.frame(&box{0, 0, 250, 200})
		text, err := json.Marshal(f)
		must(t, err)
		shown := len(f.Workers.IDs)
		if shown > maxPoints || math.Abs(float64(shown)/50_000/f.Shown-1) > 0.05 || len(text) > 3<<20 {
			t.Errorf("the frame has %d workers in %d bytes, and claims a share of %v", shown, len(text), f.Shown)
		}
		if top := f.Workers.XY[2*shown-1]; top < 0.99*resolution {
			t.Errorf("the sample ends at %d of %d", top, resolution)
		}
		if f = s.frame(&box{0.5, 0.5, 10.5, 10.5}); len(f.Workers.IDs) != 100 || f.Shown != 1 {
			t.Errorf("a close frame has %d workers of 100", len(f.Workers.IDs))
		}
	}
}

func TestAWorkerMovesOnBetweenRounds(t *testing.T) {
	const hour = 3_600_000
	w := &model.Worker{SpeedKmh: 1, Stops: []*model.Task{
		{At: model.Point{X: 1}, Start: hour, End: 2 * hour},
		{At: model.Point{X: 5}, Start: 6 * hour, End: 7 * hour},
	}}
	if at, stops := whereabouts(w, 3*hour); at.At.X != 2 || at.Working || !slices.Equal(stops, w.Stops[1:]) || len(w.Stops) != 2 {
		t.Errorf("an hour after its first stop the worker is at %+v with %d stops", at, len(stops))
	}
}

func TestTheSeriesIsBoundedAndHasNoHoles(t *testing.T) {
	var s series
	for _, number := range []int64{10, 12, 11, 400, 1e9} {
		if got := s.at(model.Time(number * stepMs)).number; got != number {
			t.Fatalf("step %d is filed as %d", number, got)
		}
		if len(s) > maxSteps || s[len(s)-1].number-s[0].number != int64(len(s)-1) {
			t.Fatalf("after step %d there are %d, from %d to %d", number, len(s), s[0].number, s[len(s)-1].number)
		}
	}
}

func TestTheMapOpensWithoutFarStraysAndKnowsOfThem(t *testing.T) {
	for strayX, wantInHome := range map[float64]bool{15: true, 900: false} {
		s := &snapshot{space: schemas.Plane, pending: []task{{mark: markOf("stray", schemas.XY(strayX, 5))}}}
		for i := range 400 {
			s.workers = append(s.workers, worker{mark: markOf(fmt.Sprint(i), schemas.XY(float64(i%10), float64(i/40)))})
		}
		if s.findBoxes(); s.Whole[2] < strayX || (s.Home[2] > strayX) != wantInHome {
			t.Errorf("with a task at %v, the map opens on %v and the whole is %v", strayX, s.Home, s.Whole)
		}
	}
}

func TestAConflictIsToldFromTheDecisions(t *testing.T) {
	board := state.New(grid.Grid{Shards: 2, CellKm: 5}, state.Whole).Problem()
	assigned := func(task, worker string) schemas.Decision { return testmarket.Assigned(0, task, worker) }
	for want, decisions := range map[string][]schemas.Decision{
		"a won: true, shared: false, substituted: false":  {assigned("a", "w")},
		"a won: true, shared: false, substituted: true":   {assigned("a", "w"), assigned("b", "other")},
		"a won: false, shared: false, substituted: false": {assigned("a", "other"), assigned("c", "w")},
		"b won: true, shared: false, substituted: false":  {assigned("b", "w")},
	} {
		e := conflictEntry(round.Conflict{Worker: "w", Winner: "a", Loser: "b"}, 0, decisions, board)
		if got := fmt.Sprintf("%s won: %v, shared: %v, substituted: %v", e.Task, e.Won, e.Shared, e.Substituted); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestARoundIsOverdueOnlyWhenThereWasAReasonForOne(t *testing.T) {
	const roundMs = 5000
	b := backlog{}
	for _, c := range []struct {
		what           string
		now, byTimers  model.Time
		arrived, taken ledger.Cut
		want           int64
	}{
		{"an idle market", 1e6, model.Never, ledger.Cut{3, 3}, ledger.Cut{3, 3}, 0},
		{"events have just come", 2e6, model.Never, ledger.Cut{9, 9}, ledger.Cut{3, 3}, 0},
		{"one partition is not being taken", 2e6 + 8000, model.Never, ledger.Cut{9, 9}, ledger.Cut{5, 3}, 3000},
		{"a backlog is being worked off", 3e6, model.Never, ledger.Cut{9, 9}, ledger.Cut{7, 7}, 0},
		{"a task should have expired", 4e6, 4e6 - 700, ledger.Cut{9, 9}, ledger.Cut{9, 9}, 700},
	} {
		_, since := b.look(c.arrived, c.taken, c.now)
		if got := overdueMs(c.now, c.byTimers, since, roundMs); got != c.want {
			t.Errorf("%s: overdue for %d ms, want %d", c.what, got, c.want)
		}
	}
}
