package draft_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/algorithms/rules"
	"github.com/muster-dispatch/muster/internal/testkit"
)

// eachRound shows the rounds of seeded mixed inputs that have tasks, with the plans that earlier rounds left.
func eachRound(t *testing.T, rule model.Dependencies, show func(*testing.T, player)) {
	for seed := range uint64(24) {
		t.Run(fmt.Sprint(rule, seed), func(t *testing.T) {
			o := testkit.Options("best")
			o.Settings.Network = testkit.Networks[seed/12]
			o.Settings.Round, o.Settings.Dependencies, o.Settings.Effort = 15*time.Minute, rule, 0.01
			random := rand.New(rand.NewPCG(seed, 1))
			o.Begun = func(r *model.Round) {
				if len(r.Tasks()) > 0 {
					show(t, player{random, r})
				}
			}
			testkit.Replay(t, testkit.Mixed(seed, 60), o)
		})
	}
}

// player takes random steps on a draft.
type player struct {
	*rand.Rand
	round *model.Round
}

func (p player) task() *model.Task { return p.round.Tasks()[p.IntN(len(p.round.Tasks()))] }

// crew is usually one that the task may have. It favours workers with routes, since those are what can go wrong.
func (p player) crew(t *model.Task) (crew []model.Member) {
	var workers []*model.Worker
	for w := range p.round.NearestWorkers(t, model.AnyMask) {
		if w.MaxTasks > 1 || p.IntN(4) == 0 {
			workers = append(workers, w)
		}
	}
	p.Shuffle(len(workers), func(a, b int) { workers[a], workers[b] = workers[b], workers[a] })
	covered := make([]bool, len(t.Needs))
	for _, w := range workers {
		m := model.Member{Worker: w}
		for i, need := range t.Needs {
			repeated := slices.ContainsFunc(m.Needs, func(k int) bool { return t.Needs[k].Skill == need.Skill })
			if _, has := w.Fee(need.Skill); has && !covered[i] && !repeated {
				m.Needs, covered[i] = append(m.Needs, i), true
			}
		}
		if len(m.Needs) > 0 || len(crew) == 0 && len(t.Needs) == 0 || len(crew) < t.MaxCrew && p.IntN(12) == 0 {
			crew = append(crew, m)
		}
	}
	return crew
}

// step changes the draft, or tries to, and checks what the call promises.
func (p player) step(t *testing.T, d *draft.Draft) {
	task, before, had := p.task(), d.Proposal(), d.Len()
	crew := p.crew(task)
	var assigned bool
	switch p.IntN(6) {
	case 0:
		removed := d.Unassign(task)
		if d.Has(task) || d.Len() != had-len(removed) || len(removed) > 0 && removed[0].Task != task {
			t.Fatalf("Unassign(%s) gave %d tasks and left %d of %d", task.ID, len(removed), d.Len(), had)
		}
		return
	case 1, 2:
		indexes := make([]int, len(crew))
		for i, m := range crew {
			indexes[i] = p.IntN(m.Worker.MaxTasks - d.Room(m.Worker) + 1)
		}
		assigned = d.AssignAt(task, crew, indexes)
	default:
		assigned = d.Assign(task, crew)
	}
	if !assigned && !reflect.DeepEqual(before, d.Proposal()) {
		t.Fatalf("refusing %s changed the draft", task.ID)
	}
	if assigned && (!d.Has(task) || d.Len() != had+1 || !slices.Contains(d.Given(crew[0].Worker), task)) {
		t.Fatalf("%s was accepted, and the draft does not show it", task.ID)
	}
}

func (p player) draft(t *testing.T, steps int) *draft.Draft {
	d := draft.New(p.round)
	for range steps {
		p.step(t, d)
	}
	return d
}

// settle checks that a draft keeps the rules, and that its figures are the rules' own.
func settle(t *testing.T, r *model.Round, d *draft.Draft) {
	t.Helper()
	p := d.Proposal()
	decisions, err := rules.Settle(r, &p)
	if err != nil {
		t.Fatalf("at %v: %v", r.Now, err)
	}
	var total model.Money
	for i, a := range p.Assignments {
		if got, want := d.Utility(a.Task), decisions[i].Utility; got != want {
			t.Fatalf("at %v: %s is worth %d in the draft and %d by the rules", r.Now, a.Task.ID, got, want)
		}
		total += decisions[i].Utility
	}
	if d.Total() != total {
		t.Fatalf("at %v: the total is %d, and %d by the rules", r.Now, d.Total(), total)
	}
}

var bothRules = []model.Dependencies{model.AfterFinished, model.AfterAssigned}

func TestAnyStepsKeepTheRules(t *testing.T) {
	longRoutes, waiting := 0, 0
	for _, rule := range bothRules {
		eachRound(t, rule, func(t *testing.T, p player) {
			d := draft.New(p.round)
			for range 100 {
				p.step(t, d)
				settle(t, p.round, d)
			}
			proposal := d.Proposal()
			longRoutes += count(proposal.Plans, func(plan model.Plan) bool { return len(plan.Stops) > 2 && len(plan.Worker.Stops) > 0 })
			waiting += count(proposal.Assignments, func(a model.Assignment) bool { return len(a.Task.DependsOn) > 0 })
		})
	}
	if longRoutes < 20 || waiting < 20 {
		t.Errorf("the inputs are too tame: %d long routes with old stops, %d tasks with prerequisites", longRoutes, waiting)
	}
}

func count[T any](values []T, counts func(T) bool) (n int) {
	for _, v := range values {
		if counts(v) {
			n++
		}
	}
	return n
}

func TestLoadTakesOverOneProposalWhole(t *testing.T) {
	for _, rule := range bothRules {
		eachRound(t, rule, func(t *testing.T, p player) {
			first := p.draft(t, 80)
			second, left := draft.Load(p.round, first.Proposal())
			if len(left) > 0 || second.Total() != first.Total() {
				t.Fatalf("at %v: left %d tasks; the total went from %d to %d", p.round.Now, len(left), first.Total(), second.Total())
			}
			for range 30 {
				settle(t, p.round, second)
				p.step(t, second)
			}
		})
	}
}

func TestLoadAccountsForEveryTaskOfRivalProposals(t *testing.T) {
	lost := 0
	for _, rule := range bothRules {
		eachRound(t, rule, func(t *testing.T, p player) {
			var proposals []model.Proposal
			proposed := 0
			for range 3 {
				rival := p.draft(t, 30)
				p.shuffleOldStops(t, rival)
				proposals, proposed = append(proposals, rival.Proposal()), proposed+rival.Len()
			}
			d, left := draft.Load(p.round, proposals...)
			if lost += len(left); d.Len()+len(left) != proposed {
				t.Fatalf("at %v: of %d tasks, %d are taken and %d left", p.round.Now, proposed, d.Len(), len(left))
			}
			for range 30 {
				settle(t, p.round, d)
				p.step(t, d)
			}
		})
	}
	if lost == 0 {
		t.Error("no two proposals were in conflict")
	}
}

// shuffleOldStops tries other orders of each plan, and loads those that keep the rules.
func (p player) shuffleOldStops(t *testing.T, d *draft.Draft) {
	for i := range d.Proposal().Plans {
		proposal := d.Proposal()
		if i >= len(proposal.Plans) || len(proposal.Plans[i].Worker.Stops) < 2 {
			continue
		}
		plan := proposal.Plans[i]
		p.Shuffle(len(plan.Stops), func(a, b int) { plan.Stops[a], plan.Stops[b] = plan.Stops[b], plan.Stops[a] })
		for k, start := range walk(p.round, d, plan.Worker, plan.Stops, -1) {
			plan.Stops[k].Start = start
			if at := slices.IndexFunc(proposal.Assignments, func(a model.Assignment) bool { return a.Task == plan.Stops[k].Task }); at >= 0 {
				proposal.Assignments[at].Start = start
			}
		}
		if _, err := rules.Settle(p.round, &proposal); err != nil {
			continue
		}
		loaded, left := draft.Load(p.round, proposal)
		sameTask := func(a, b model.Stop) bool { return a.Task == b.Task }
		if len(left) > 0 || !slices.EqualFunc(stopsOf(loaded, plan.Worker), plan.Stops, sameTask) {
			t.Fatalf("at %v: the new order of %s was not taken over", p.round.Now, plan.Worker.ID)
		}
		*d = *loaded
	}
}
