package diagnose_test

import (
	"iter"
	"reflect"
	"slices"
	"testing"

	"github.com/muster-dispatch/muster/algorithms/diagnose"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/schemas"
)

// atLastEvent shows the round that first knows every event.
func atLastEvent(t *testing.T, input []schemas.Event, look func(*model.Round)) {
	t.Helper()
	o, looked := testkit.Options("online-exact"), false
	o.Begun = func(r *model.Round) {
		if r.Now == input[len(input)-1].Time {
			look(r)
			looked = true
		}
	}
	if testkit.Replay(t, input, o); !looked {
		t.Fatal("no round fell on the last event")
	}
}

const party = `
	{"type":"worker","id":"cook","time":@07:59,"x":1,"y":0,"skills":["cook"]}
	{"type":"worker","id":"chef","x":4,"y":0,"skills":["cook"],"fees":{"cook":20}}
	{"type":"worker","id":"dj","x":2,"y":0,"skills":["music","lights"]}
	{"type":"worker","id":"band","x":14,"y":0,"skills":["music"]}
	{"type":"worker","id":"guest","x":0,"y":0}
	{"type":"task","id":"lunch","x":1,"y":0,"skills":["cook"],"duration_s":9000}
	{"type":"task","id":"gala","time":@08:01,"x":0,"y":0,"skills":["Harp"],"depends_on":["lunch","party"]}
	{"type":"task","id":"party","time":@08:01,"x":0,"y":0,"skills":["cook","music"],"budget":10,"start_by":@08:20}`

func TestExplain(t *testing.T) {
	cook := diagnose.Sighting{Worker: "cook", Km: 1, Skills: []string{"cook"}, Obstacle: "had other tasks", Holds: []string{"lunch"}}
	chef := diagnose.Sighting{Worker: "chef", Km: 4, Skills: []string{"cook"}}
	dj := diagnose.Sighting{Worker: "dj", Km: 2, Skills: []string{"music"}}
	band := diagnose.Sighting{Worker: "band", Km: 14, Skills: []string{"music"}, Obstacle: "could not arrive by start_by"}
	atLastEvent(t, events(t, party), func(r *model.Round) {
		task := r.Pending("party")
		for name, c := range map[string]struct{ got, want any }{
			"a busy worker": {diagnose.Explain(r, task), diagnose.Story{
				Finding: diagnose.Finding{Reason: schemas.ReasonWorkersBusy, Detail: "every crew within the budget needed a busy worker, such as cook, who has task lunch"},
				InReach: 5, Nearest: []diagnose.Sighting{cook, dj, chef, band},
				Cheapest: &diagnose.Crew{Members: []diagnose.Sighting{cook, dj}, Pay: 3e6, Exact: true},
			}},
			"what is lacking": {diagnose.Explain(r, r.Pending("gala")), diagnose.Story{
				Finding: diagnose.Finding{Reason: schemas.ReasonPrerequisiteUnmet, Detail: "its prerequisite party was not assigned"},
				InReach: 5, Unmet: []string{"party"}, Missing: []string{"Harp"},
			}},
			"the next best": {diagnose.NextBest(r, task, nil), &diagnose.Crew{Members: []diagnose.Sighting{chef, dj}, Pay: 26e6, OverBudget: 16e6, Exact: true}},
			"no next best":  {diagnose.NextBest(r, task, []string{"chef"}), (*diagnose.Crew)(nil)},
		} {
			if !reflect.DeepEqual(c.got, c.want) {
				t.Errorf("%s:\n got %+v\nwant %+v", name, c.got, c.want)
			}
		}
	})
}

func TestTheFactsAgreeWithTheFindingThoughAWorkerHasReported(t *testing.T) {
	atLastEvent(t, events(t, `
		{"type":"worker","id":"w","x":3,"y":0}
		{"type":"task","id":"t","x":0,"y":0,"budget":1,"start_by":@08:30}
		{"type":"worker","id":"w","time":@08:29,"x":3.01,"y":0}`), func(r *model.Round) {
		story := diagnose.Explain(r, r.Pending("t"))
		if story.Reason != schemas.ReasonOverBudget || story.Cheapest == nil || story.Nearest[0].Obstacle != "" {
			t.Errorf("got %+v", story)
		}
	})
}

func TestAWorkerBehindItsPlanIsNotFree(t *testing.T) {
	atLastEvent(t, events(t, `
		{"type":"worker","id":"w","x":0,"y":0,"max_tasks":2,"radius_km":99}
		{"type":"task","id":"held","x":0,"y":0,"start_after":@08:20,"start_by":@08:20,"duration_s":60}
		{"type":"worker","id":"w","time":@08:10,"x":50,"y":0,"max_tasks":2,"radius_km":99}
		{"type":"task","id":"t","time":@08:11,"x":0,"y":0,"start_by":@08:30}`), func(r *model.Round) {
		task := r.Pending("t")
		if f, indexed := diagnose.Task(r, task), diagnose.Indexed(r, task)[0]; f.Reason != schemas.ReasonTooLate || f != indexed {
			t.Errorf("got %v from the board, and %v from the index", f, indexed)
		}
	})
}

type backwards struct{ model.Board }

func (b backwards) WorkersSeen(t *model.Task) iter.Seq[*model.Worker] {
	workers := slices.Collect(b.Board.WorkersSeen(t))
	slices.Reverse(workers)
	return slices.Values(workers)
}

func TestTheOrderOfWorkersChangesNothing(t *testing.T) {
	stories := 0
	for seed := range uint64(15) {
		o := testkit.Options("arrival-order")
		o.Begun = func(r *model.Round) {
			reversed := *r
			reversed.Board = backwards{r.Board}
			for _, task := range r.Tasks() {
				if a, b := diagnose.Explain(r, task), diagnose.Explain(&reversed, task); !reflect.DeepEqual(a, b) {
					t.Fatalf("seed %d, %s:\n%+v\nbecame\n%+v", seed, task.ID, a, b)
				}
				stories++
			}
		}
		testkit.Replay(t, testkit.Mixed(seed, 30), o)
	}
	if stories < 1000 {
		t.Errorf("only %d stories were compared", stories)
	}
}
