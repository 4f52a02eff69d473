package routes

import (
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
)

// nextRound is the earliest time of the round after this one.
func (p *problem) nextRound() model.Time { return p.round.Now + max(1, p.round.Settings.RoundMs()) }

// lastCall is the last moment at which a job may be assigned, by the hold and its own expiry.
func (p *problem) lastCall(j *job) model.Time {
	return min(j.ExpiresAt, j.Arrived+p.round.Settings.HoldMs())
}

func (p *problem) mayNotWait(j *job) bool { return p.lastCall(j) < p.nextRound() }

// dues gives for each new stop the last moment at which assigning it leaves the plan as it is.
func (s *search) dues() []model.Time {
	dues := make([]model.Time, len(s.jobs))
	for id := range s.jobs {
		dues[id] = s.lastCall(&s.jobs[id])
	}
	for id := range s.routes {
		w, v := &s.workers[id], s.routes[id].Visits
		// With nothing further to do, a worker stays where it is until it must set off. Otherwise it leaves at once, the wrong way.
		staysPut := w.Dest == nil
		for i := len(v) - 2; i > 0; i-- {
			if v[i].Held {
				staysPut = false
				continue
			}
			setsOff := v[i-1].End
			if staysPut {
				setsOff = max(setsOff, v[i].Start-v[i].Leg.Ms)
			}
			dues[v[i].Key] = min(dues[v[i].Key], setsOff, w.LeavesAt)
		}
	}
	return dues
}

// commitment is the set of jobs that a round assigns.
type commitment struct {
	*search
	firm []bool
}

// commit marks a job, and those without which it would not stand as planned.
func (c *commitment) commit(id int32) {
	if c.firm[id] {
		return
	}
	c.firm[id] = true
	for _, first := range c.jobs[id].prerequisites {
		c.commit(first)
	}
	for _, member := range c.bookings[id].crew {
		r := &c.routes[member]
		// A stop is paid for what it adds to the stops before it. And once it is assigned the worker heads for it.
		for i := r.find(id) - 1; i > 0; i-- {
			if v := &r.Visits[i]; !v.Held && (c.workers[member].rate > 0 || r.Visits[i-1].End < c.nextRound()) {
				c.commit(v.Key)
			}
		}
	}
}

// hold takes out of the solution the jobs that can wait for a later round at no loss.
func (s *search) hold() (result Result, notes []note, expecting []bool) {
	dues := s.dues()
	c := commitment{s, make([]bool, len(s.jobs))}
	for id := range s.jobs {
		if j := &s.jobs[id]; !j.old() && s.bookings[id].placed() && (j.fixed || dues[id] < s.nextRound()) {
			c.commit(int32(id))
		}
	}
	var held []int32
	due := model.Never
	for _, id := range s.free {
		if s.bookings[id].placed() && !c.firm[id] {
			held, due = append(held, id), min(due, dues[id])
			result.Held = append(result.Held, s.jobs[id].Task)
		}
	}
	if len(held) == 0 {
		return result, nil, nil
	}
	slices.SortFunc(result.Held, func(a, b *model.Task) int { return strings.Compare(a.ID, b.ID) })
	// The first round at or after this time is no later than due.
	result.WakeAt = schemas.Some(due - (s.nextRound() - s.round.Now) + 1)
	notes = s.remember(held)
	s.touched.clear()
	for _, id := range held {
		s.lift(id)
	}
	s.shed()
	return result, notes, s.touched.workers.has
}
