// Package best is muster's own solver. It takes any mix of crews, fees,
// windows, prerequisites, preferences and routes, with no setting for the kind.
//
// A round looks only at the tasks that something has happened to, in four steps:
//
//  1. match lists each task's candidates and packs crews under worker prices
//     (internal/packing, over package crews), which also gives the bound;
//  2. tasks among workers who take several at once go through ruin and recreate (internal/routes);
//  3. with a hold, what is left is either kept waiting or released;
//  4. sweep makes sure that idle workers can take no task that is not held.
//
// Solve and Repair use every core and keep no state: what one round learns for
// the next is in the proposal's Memory (memory.go has the format). Work is
// counted, never timed, so a round has the same answer on any machine.
package best

import (
	"math"

	"github.com/muster-dispatch/muster/algorithms/best/internal/routes"
	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
)

// solver is one round in the making.
type solver struct {
	round     *model.Round
	draft     *draft.Draft
	memory    memory
	repairing bool // the draft is a merge, and the board the whole market's

	survey    *survey                    // nil until it is worth making
	reserves  *curve                     // what idle workers are worth; nil if they are to be given away
	margins   map[*model.Worker]float64  // what members add beyond their reserves
	held      taskSet                    // tasks that have a crew in hand, and wait for a better use of it
	routed    taskSet                    // tasks that a worker with a route might take
	deadlines map[*model.Task]model.Time // the latest starts while hurry is at work
	upset     bool                       // the draft is not as match planned it, so any task might find a crew
}

// Solve answers one shard's round. It never fails.
func Solve(r *model.Round) (model.Proposal, error) {
	s := &solver{round: r, draft: draft.New(r), memory: decodeMemory(r.Memory)}
	routesBefore := s.memory.routes
	s.startHolding()
	tasks := s.related(s.withHeld(r.ActiveTasks()))
	provable := s.seesAll(tasks)
	bound := s.solve(tasks)

	p := s.draft.Proposal()
	s.learn(p.Assignments)
	if provable {
		p.Bound = money(bound)
	}
	p.WakeAt = s.memory.nextWake()
	p.Memory = s.memory.encodeIfChanged(r)
	if r.Shards > 1 && len(p.Assignments) > 0 {
		// Repair is part of this round, so it prices routes by the rounds before, as the shard did.
		p.Hint = (&memory{worth: s.memory.worth, routes: routesBefore}).encode()
	}
	return p, nil
}

// solve adds to the draft what it can of some tasks, and gives a bound on their utility, or +Inf.
func (s *solver) solve(tasks []*model.Task) (bound float64) {
	var unsure []*model.Task
	if len(tasks) > 0 {
		bound, unsure = s.match(tasks)
	}
	if len(s.routed.list) > 0 || s.memory.routesWake.Set {
		s.route()
	}
	if s.reserves != nil {
		s.release(s.unassigned(tasks))
	}
	if s.upset {
		unsure = tasks
	}
	s.sweep(s.unassigned(unsure))
	for _, t := range s.unassigned(tasks) {
		if s.routed.has[t] || len(t.DependsOn) > 0 {
			s.doubt(t)
		}
	}
	if len(s.routed.list) > 0 || s.reserves != nil {
		return math.Inf(1)
	}
	return bound
}

// route hands the tasks that workers with routes might take to the search over routes.
func (s *solver) route() {
	o := routes.Options{Memory: s.memory.routes}
	if s.reserves != nil {
		o.Reserve = s.usualReserve
	}
	r := s.round
	if s.repairing {
		// The shards have decided what to hold, and only they will remember it.
		now, settings := *r, *r.Settings
		settings.Hold, now.Settings, r = 0, &settings, &now
	}
	result := routes.Improve(r, s.draft, s.related(s.routed.byID()), o)
	s.held.add(result.Held...)
	s.memory.routes, s.memory.routesWake, s.upset = result.Memory, result.WakeAt, true
}

// seesAll reports whether a bound for these tasks is one for the round. It is
// if there are no others, or if earlier rounds proved that the others can earn nothing.
func (s *solver) seesAll(tasks []*model.Task) bool {
	open, _ := s.round.Counts()
	return len(tasks) == open || s.round.Shards <= 1 && s.round.Now > s.memory.doubtUntil.Or(model.Always)
}

// doubt notes that a task is left pending without a proof that it could earn nothing.
func (s *solver) doubt(t *model.Task) {
	if s.round.Shards <= 1 && t.ExpiresAt > s.round.Now {
		s.memory.doubtUntil = schemas.Some(max(t.ExpiresAt, s.memory.doubtUntil.Or(model.Always)))
	}
}

// money converts a bound. Sums past 2^53 may have been rounded, so it allows for that; past 2^62 it gives none.
func money(bound float64) schemas.Opt[model.Money] {
	if bound >= 1<<62 {
		return schemas.Opt[model.Money]{}
	}
	return schemas.Some(model.Money(bound) + model.Money(bound/(1<<46))<<16)
}
