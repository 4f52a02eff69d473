package best

import (
	"math"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
)

// reviews is how many times in the length of a hold the held tasks are looked at, whether or not anything has happened to them.
const reviews = 128

func (s *solver) patienceMs() model.Time { return max(1, s.round.Settings.HoldMs()/reviews) }

// startHolding sets the reserves from what earlier rounds have shown.
func (s *solver) startHolding() {
	m, r := &s.memory, s.round
	if r.Settings.Hold == 0 {
		m.heldSince, m.wake = schemas.Opt[model.Time]{}, schemas.Opt[model.Time]{}
		return
	}
	if !m.worth.counted.Set || r.Now-m.worth.counted.Value >= s.patienceMs() {
		m.worth.count(r)
	}
	s.reserves = m.worth.curve()
}

// withHeld adds the held tasks to a round's tasks when their review is due.
func (s *solver) withHeld(tasks []*model.Task) []*model.Task {
	m := &s.memory
	if !m.wake.Set || s.round.Now < m.wake.Value {
		return tasks
	}
	all := newTaskSet(tasks)
	for _, t := range s.round.Tasks() {
		if t.Arrived >= m.heldSince.Value {
			all.add(t)
		}
	}
	m.heldSince, m.wake = schemas.Opt[model.Time]{}, schemas.Opt[model.Time]{}
	return all.byID()
}

// reserve is what the market loses if an idle worker starts a task at a time, and is not there for others.
func (s *solver) reserve(w *model.Worker, t *model.Task, start model.Time) float64 {
	if s.reserves == nil || w.MaxTasks > 1 {
		return 0
	}
	return s.reserves.reserve(w, s.round.Now, start+t.DurationMs-s.round.Now)
}

// usualReserve is a worker's reserve for a task of the usual length.
func (s *solver) usualReserve(w *model.Worker) model.Money {
	past := &s.memory.worth
	if w.MaxTasks > 1 || past.members == 0 {
		return 0
	}
	return model.Money(s.reserves.reserve(w, s.round.Now, model.Time(past.busyMs/past.members)))
}

// release decides on the tasks that were not worth their crews' reserves. One
// is held if it has a crew that could still do it at the next review. One whose
// hold is over, or that others wait for, is matched as if there were no hold.
func (s *solver) release(tasks []*model.Task) {
	m, reserves := &s.memory, s.reserves
	review := m.wake.Or(s.round.Now + s.patienceMs())
	later := *s.round
	later.Now = review + s.round.Settings.RoundMs() // the round that answers a wake may be that much after it
	future := &solver{round: &later, draft: draft.New(&later)}

	s.reserves, s.upset = nil, true
	tasks = slices.DeleteFunc(tasks, func(t *model.Task) bool { return s.routed.has[t] })
	mayWait := func(t *model.Task) bool {
		return min(later.Now, t.ExpiresAt) <= t.Arrived+s.round.Settings.HoldMs() && len(s.round.Dependents(t.ID)) == 0
	}
	overdue := s.related(slices.DeleteFunc(slices.Clone(tasks), mayWait))
	if len(overdue) > 0 {
		s.match(overdue)
		s.sweep(s.unassigned(overdue))
	}
	var waiting, urgent []*model.Task
	l := s.newLister()
	for _, t := range s.unassigned(tasks) {
		switch o := s.draft.Open(t); {
		case !mayWait(t) || !o.Ready:
		case later.Now <= t.ExpiresAt && l.hasCrewIn(future, t):
			waiting = append(waiting, t)
		case l.idleCrew(o) != nil:
			urgent = append(urgent, t)
		}
	}
	l.close()
	s.lastChance(urgent, waiting)
	for _, t := range s.unassigned(slices.Concat(waiting, urgent)) {
		s.held.add(t)
		s.doubt(t)
		m.wake, m.heldSince = schemas.Some(review), schemas.Some(min(t.Arrived, m.heldSince.Or(model.Never)))
	}
	s.reserves = reserves
}

// lastChance settles the tasks whose crews cannot wait. Each is assigned unless
// its workers are wanted for a better task that is waiting, as they would be with no hold.
func (s *solver) lastChance(urgent, waiting []*model.Task) {
	if len(urgent) == 0 {
		return
	}
	s.match(slices.Concat(urgent, waiting))
	s.sweep(s.unassigned(urgent))
	s.takeOut(waiting)
}

// hasCrewIn reports whether workers who are idle now could still take a task, at no loss, in a later round.
func (l *lister) hasCrewIn(future *solver, t *model.Task) bool {
	o := future.draft.Open(t)
	if !o.Ready {
		return false
	}
	for depth := firstDepth(t); depth <= mostDepth; depth *= 8 {
		list := l.list(o, reach{depth: depth, least: depth, idle: true, future: future})
		if l.cheapest(&list, list.Budget+1).Crew != nil {
			return true
		}
		if list.floor == math.Inf(1) {
			break
		}
	}
	return false
}

// noteMargins records what each member adds to a problem that was solved under reserves.
func (s *solver) noteMargins(p *problem) {
	s.margins = map[*model.Worker]float64{}
	for i := range p.entries {
		if crew := p.Crew(i); len(crew) > 0 {
			for k, margin := range p.Margins(i) {
				s.margins[p.workers[crew[k].Worker]] = margin
			}
		}
	}
}

// substituteShare is the part of a task's net gain that each member is credited
// with beyond its margin. A margin takes the substitute for granted, though other tasks will want it too.
const substituteShare = 0.12

// learn credits the round's assignments to the idle workers who took them.
func (s *solver) learn(assignments []model.Assignment) {
	if s.reserves == nil {
		return
	}
	past, now := &s.memory.worth, s.round.Now
	for _, a := range assignments {
		net := float64(s.draft.Utility(a.Task))
		for _, m := range a.Crew {
			net -= s.reserve(m.Worker, a.Task, a.Start)
		}
		for _, m := range a.Crew {
			// Where the reserves were waived, the members share what the task fell short of them.
			surplus := net / float64(len(a.Crew))
			if margin, noted := s.margins[m.Worker]; noted {
				surplus = margin + float64(substituteShare*net)
			}
			if m.Worker.MaxTasks == 1 {
				past.credit(m.Worker, now, a.Start+a.Task.DurationMs-now, surplus)
			}
		}
	}
}
