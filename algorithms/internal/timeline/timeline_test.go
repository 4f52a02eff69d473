package timeline_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/muster-dispatch/muster/algorithms/internal/timeline"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/testkit"
)

const minute = 60_000

type dice struct{ *rand.Rand }

func (d dice) place() model.Point { return model.Point{X: 10 * d.Float64(), Y: 10 * d.Float64()} }

func (d dice) departure(network model.Network) timeline.Departure {
	w := &model.Worker{SpeedKmh: 20 + 40*d.Float64(), FinishBy: model.Time(100+d.IntN(300)) * minute, Network: network}
	if d.IntN(2) == 0 {
		w.Dest = new(d.place())
	}
	return timeline.Departure{Worker: w, At: d.place(), TravelKm: 30 + 80*d.Float64()}
}

func (d dice) stop() timeline.Stop {
	opens := model.Time(d.IntN(200)) * minute
	return timeline.Stop{At: d.place(), Earliest: opens, Latest: opens + model.Time(d.IntN(150))*minute, DurationMs: model.Time(d.IntN(20)) * minute}
}

// walk does each stop as early as it can, and reports whether that keeps every window and limit.
func walk(from timeline.Departure, stops []timeline.Stop) (starts []model.Time, km float64, ok bool) {
	w, at, now, ok := from.Worker, from.At, from.Time, true
	for _, s := range stops {
		leg := w.Leg(at, s.At)
		start := max(s.Earliest, now+leg.Ms)
		starts, km, at, now, ok = append(starts, start), km+leg.Km, s.At, start+s.DurationMs, ok && start <= s.Latest
	}
	if w.Dest != nil {
		leg := w.Leg(at, *w.Dest)
		km, now = km+leg.Km, now+leg.Ms
	}
	return starts, km, ok && now <= w.FinishBy && km <= from.TravelKm
}

func stopsOf(t *timeline.Timeline[int]) (stops []timeline.Stop) {
	for _, v := range t.Stops() {
		stops = append(stops, v.Stop)
	}
	return stops
}

// checkGaps compares the gaps for a stop with walking each insertion.
func checkGaps(t *testing.T, from timeline.Departure, stops []timeline.Stop, s timeline.Stop, gaps []timeline.Gap) {
	t.Helper()
	_, before, _ := walk(from, stops)
	for i := range len(stops) + 1 {
		with := func(earliest model.Time) ([]model.Time, float64, bool) {
			later := s
			later.Earliest = earliest
			return walk(from, slices.Insert(slices.Clone(stops), i, later))
		}
		starts, km, fits := with(s.Earliest)
		k := slices.IndexFunc(gaps, func(g timeline.Gap) bool { return g.Index == i+1 })
		if fits != (k >= 0) || fits && !from.Might(&s) {
			t.Fatalf("at %d, walking says %t; the gaps are %+v, and Might says %t", i, fits, gaps, from.Might(&s))
		}
		if !fits {
			continue
		}
		g := gaps[k]
		_, _, atLatest := with(g.Latest)
		_, _, after := with(g.Latest + 1)
		if g.Earliest != starts[i] || !atLatest || after || math.Abs(g.Km-max(0, km-before)) > 1e-9 {
			t.Fatalf("%+v: walking starts it at %d and adds %v km; at its latest start: %t, and after that: %t", g, starts[i], km-before, atLatest, after)
		}
	}
}

func TestATimelineAgreesWithWalkingItsPlan(t *testing.T) {
	inside, lateWithout := 0, map[model.Network]int{}
	for seed := range uint64(1000) {
		d, network := dice{rand.New(rand.NewPCG(seed, 1))}, testkit.Networks[seed%2]
		from := d.departure(network)
		var plan timeline.Timeline[int]
		plan.Reset(from, 0)
		for plan.Schedule(); !plan.Late && d.IntN(20) > 0; {
			stops, s := stopsOf(&plan), d.stop()
			gaps, _ := plan.Gaps(nil, &s, 1, math.Inf(1))
			checkGaps(t, from, stops, s, gaps)
			if g, obstacle := from.Direct(&s); len(stops) == 0 && (obstacle == timeline.None) != slices.Contains(gaps, g) {
				t.Fatalf("seed %d: Direct gives %+v and obstacle %d; the gaps are %+v", seed, g, obstacle, gaps)
			}
			switch {
			case len(gaps) > 0:
				i := gaps[d.IntN(len(gaps))].Index
				inside += min(1, len(stops)+1-i)
				plan.Insert(i, s, 0, false)
			case len(stops) > 0:
				plan.Remove(1 + d.IntN(len(stops)))
			}
			plan.Schedule()
			starts, km, ok := walk(from, stopsOf(&plan))
			sameStarts := slices.EqualFunc(plan.Stops(), starts, func(v timeline.Visit[int], start model.Time) bool { return v.Start == start })
			if plan.Late == ok || ok && !sameStarts || math.Abs(plan.Km-km) > 1e-9 {
				t.Fatalf("seed %d: %+v; walking gives %v, %v km, %t", seed, plan, starts, km, ok)
			}
			if plan.Late {
				lateWithout[network]++
			}
		}
	}
	if inside < 500 || lateWithout[nil] > 0 || lateWithout[testkit.Uneven{}] == 0 {
		t.Errorf("%d stops went ahead of another; taking one out left a plan late: %v", inside, lateWithout)
	}
}

func TestRoomAgreesWithAddingUpTheLoad(t *testing.T) {
	answers := map[bool]int{}
	for seed := range uint64(500) {
		d := dice{rand.New(rand.NewPCG(seed, 2))}
		draw := func(least int64) timeline.Load { return timeline.Load{least + d.Int64N(7), least + d.Int64N(7)} }
		var plan timeline.Timeline[timeline.Load]
		plan.Reset(d.departure(nil), 0)
		for range d.IntN(6) {
			plan.Append(d.stop(), draw(-3), false)
		}
		var room timeline.Room
		spare, more := draw(2), draw(0)
		plan.Weigh(&room, spare, func(v *timeline.Visit[timeline.Load]) timeline.Load { return v.Key })
		// fits adds up all that is taken on before visit i.
		fits := func(i int, load timeline.Load) bool {
			sum := slices.Clone(load)
			for _, v := range plan.Visits[1:i] {
				sum[0], sum[1] = sum[0]+v.Key[0], sum[1]+v.Key[1]
			}
			return sum[0] <= spare[0] && sum[1] <= spare[1]
		}
		keeps, overloaded := true, false
		for i := len(plan.Visits) - 1; i > 0; i-- {
			keeps, overloaded = keeps && fits(i, more), overloaded || !fits(i, timeline.Load{0, 0})
			if answers[keeps]++; room.Carries(i, more) != fits(i, more) || room.Keeps(i, more) != keeps {
				t.Fatalf("seed %d: before visit %d, Carries says %t and Keeps %t", seed, i, room.Carries(i, more), room.Keeps(i, more))
			}
		}
		if room.Overloaded() != overloaded {
			t.Fatalf("seed %d: Overloaded says %t", seed, room.Overloaded())
		}
	}
	if answers[true] < 100 || answers[false] < 100 {
		t.Errorf("the answers were %v", answers)
	}
}

func BenchmarkGaps(b *testing.B) {
	d := dice{rand.New(rand.NewPCG(1, 3))}
	from := timeline.Departure{Worker: &model.Worker{SpeedKmh: 30, FinishBy: model.Never}, TravelKm: math.Inf(1)}
	var plan timeline.Timeline[int]
	plan.Reset(from, 20)
	for range 20 {
		plan.Append(timeline.Stop{At: d.place(), Latest: model.Never}, 0, false)
	}
	plan.Schedule()
	s, gaps := timeline.Stop{At: d.place(), Latest: model.Never}, []timeline.Gap(nil)
	for b.Loop() {
		gaps, _ = plan.Gaps(gaps[:0], &s, 1, 2)
	}
}
