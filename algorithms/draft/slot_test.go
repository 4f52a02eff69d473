package draft_test

import (
	"math"
	"slices"
	"testing"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/testkit"
)

// stopsOf gives a worker's plan as the draft stands.
func stopsOf(d *draft.Draft, w *model.Worker) (stops []model.Stop) {
	for _, plan := range d.Proposal().Plans {
		if plan.Worker == w {
			return plan.Stops
		}
	}
	for _, t := range w.Stops {
		stops = append(stops, model.Stop{Task: t, Start: t.Start})
	}
	return stops
}

// walk starts each stop as early as it can, the one at index fixed no sooner than it says. It gives nil if a window or a limit is broken.
func walk(r *model.Round, d *draft.Draft, w *model.Worker, stops []model.Stop, fixed int) (starts []model.Time) {
	from := w.PositionAt(r.Now)
	at, free := from.At, r.Now
	for i, stop := range stops {
		t := stop.Task
		earliest, latest := t.StartAfter, t.StartBy
		switch {
		case i == fixed:
			earliest = max(earliest, stop.Start)
		case slices.Contains(w.Stops, t):
			earliest, latest = t.Leeway(r.Now, r.Settings.Dependencies)
		case len(d.Crew(t)) > 1:
			earliest, latest = stop.Start, stop.Start
		}
		start := max(earliest, free+w.Leg(at, t.At).Ms)
		if i == 0 && from.Working {
			if start = t.Start; t != w.Stops[0] {
				return nil
			}
		}
		if start > latest+model.SlackMs {
			return nil
		}
		starts, at, free = append(starts, min(start, latest)), t.At, min(start, latest)+t.DurationMs
	}
	if free+home(w, at).Ms > min(w.FinishBy, model.LastTime)+model.SlackMs || lengthKm(r, w, stops) > from.TravelKm || len(stops) > w.MaxTasks {
		return nil
	}
	return starts
}

func lengthKm(r *model.Round, w *model.Worker, stops []model.Stop) (km float64) {
	at := w.PositionAt(r.Now).At
	for _, stop := range stops {
		km, at = km+w.Leg(at, stop.Task.At).Km, stop.Task.At
	}
	return km + home(w, at).Km
}

func home(w *model.Worker, from model.Point) model.Leg {
	if w.Dest == nil {
		return model.Leg{}
	}
	return w.Leg(from, *w.Dest)
}

// Prerequisites pin stops where only the draft can see, so this test has them ask no more than to be assigned.
func TestSlotsAgreeWithWalkingEachInsertion(t *testing.T) {
	inside := 0
	eachRound(t, model.AfterAssigned, func(t *testing.T, p player) {
		d := p.draft(t, 25)
		for _, w := range p.round.Workers() {
			stops := stopsOf(d, w)
			for _, task := range p.round.Tasks() {
				if d.Has(task) {
					continue
				}
				slots := d.Slots(nil, w, d.Open(task))
				for i := range len(stops) + 1 {
					at := slices.IndexFunc(slots, func(s draft.Slot) bool { return s.Index == i })
					fits := w.Reaches(task) && !task.DeclinedBy(w) && !d.Late(w) && startWith(p.round, d, w, stops, i, task, p.round.Now) != nowhere
					if fits != (at >= 0) {
						t.Fatalf("at %v: %s as stop %d of %s: walking says %t, and the slots are %v", p.round.Now, task.ID, i, w.ID, fits, slots)
					}
					if fits {
						checkSlot(t, p.round, d, w, stops, task, slots[at])
						inside += min(1, len(stops)-i)
					}
				}
			}
		}
	})
	if inside < 100 {
		t.Errorf("only %d slots were ahead of another stop", inside)
	}
}

// startWith walks a plan with one more stop, which starts no sooner than after. It gives that stop's start, or nowhere.
func startWith(r *model.Round, d *draft.Draft, w *model.Worker, stops []model.Stop, i int, t *model.Task, after model.Time) model.Time {
	if starts := walk(r, d, w, slices.Insert(slices.Clone(stops), i, model.Stop{Task: t, Start: after}), i); starts != nil {
		return starts[i]
	}
	return nowhere
}

const nowhere = model.Always

func checkSlot(t *testing.T, r *model.Round, d *draft.Draft, w *model.Worker, stops []model.Stop, task *model.Task, s draft.Slot) {
	t.Helper()
	start := func(after model.Time) model.Time { return startWith(r, d, w, stops, s.Index, task, after) }
	km := lengthKm(r, w, slices.Insert(slices.Clone(stops), s.Index, model.Stop{Task: task})) - lengthKm(r, w, stops)
	switch first := start(r.Now); {
	case math.Abs(max(0, km)-s.Km) > 1e-6:
		t.Fatalf("%s for %s: %+v adds %v km", task.ID, w.ID, s, km)
	case max(first-s.Earliest, s.Earliest-first) > model.SlackMs:
		t.Fatalf("%s for %s: %+v can first start at %d", task.ID, w.ID, s, first)
	case start(s.Latest) == nowhere || start(s.Latest+3*model.SlackMs) != nowhere:
		t.Fatalf("%s for %s: %+v has the wrong latest start", task.ID, w.ID, s)
	}
}

func TestOfEqualSlotsTheOneThatKeepsAPromiseIsTaken(t *testing.T) {
	events := testkit.Parse(t, `
		{"type":"worker","id":"w","x":0,"y":0,"max_tasks":2}
		{"type":"task","id":"promised","x":5,"y":0}
		{"type":"task","id":"later","x":5,"y":0,"time":"2026-01-05T08:01:00Z"}`)
	o := testkit.Options("best")
	var plans []model.Plan
	o.Begun = func(r *model.Round) {
		if task := r.Pending("later"); task != nil {
			d := draft.New(r)
			if s, _ := d.Offer(r.Worker("w"), d.Open(task)); s.Index != 1 {
				t.Errorf("the offer is %+v", s)
			}
			d.Assign(task, []model.Member{{Worker: r.Worker("w")}})
			plans = d.Proposal().Plans
		}
	}
	if testkit.Replay(t, events, o); len(plans) != 1 || plans[0].Stops[0].Start != testkit.Epoch+12*60_000 || plans[0].Stops[0].Task.ID != "promised" {
		t.Errorf("the plans are %+v", plans)
	}
}
