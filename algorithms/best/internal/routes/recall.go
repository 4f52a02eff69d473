package routes

import (
	"cmp"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// remember notes the places of held jobs, so that the next round starts from this round's plan.
func (s *search) remember(held []int32) []note {
	notes := make([]note, len(held))
	for i, id := range held {
		notes[i] = note{task: tagOf(s.jobs[id].ID), start: s.start(id)}
		for _, member := range s.bookings[id].crew {
			notes[i].crew = append(notes[i].crew, tagOf(s.workers[member].ID))
		}
	}
	slices.SortStableFunc(notes, func(a, b note) int { return cmp.Compare(a.start, b.start) })
	return notes
}

// recalled is a note whose task and workers are still open.
type recalled struct {
	task  *model.Task
	start model.Time
	crew  []*model.Worker // nil if one of them is no longer open
}

// recall finds the tasks and workers that notes stand for.
func recall(r *model.Round, notes []note) (plan []recalled) {
	if len(notes) == 0 {
		return nil
	}
	tasks, workers := map[tag]*model.Task{}, map[tag]*model.Worker{}
	for _, t := range r.Tasks() {
		tasks[tagOf(t.ID)] = t
	}
	for _, w := range r.Workers() {
		workers[tagOf(w.ID)] = w
	}
	for _, n := range notes {
		c := recalled{task: tasks[n.task], start: n.start}
		if c.task == nil {
			continue
		}
		for _, member := range n.crew {
			c.crew = append(c.crew, workers[member])
		}
		barred := func(w *model.Worker) bool {
			return w == nil || !w.MayJoin(c.task) || c.task.MaxCrew == 1 && !coversAll(w, c.task)
		}
		if slices.ContainsFunc(c.crew, barred) {
			c.crew = nil
		}
		plan = append(plan, c)
	}
	return plan
}

// expect makes the members of a recalled plan candidates of their tasks, whether or not they rank among the best.
func (p *problem) expect(plan []recalled, d *draft.Draft) {
	for _, c := range plan {
		for _, w := range c.crew {
			if worker := p.addWorker(w, d.Late(w)); worker != none {
				p.ensureCandidate(p.jobOf[c.task.ID], worker)
			}
		}
	}
}

// restore puts recalled tasks back in their places, where those still exist. Taken in
// order of start, a task's place is the one at which it would start when it did.
func (s *search) restore(plan []recalled) {
	if len(plan) == 0 {
		return
	}
	// The plan has been improved over many rounds, so it goes before whatever the draft proposes now.
	before, score := s.clone(), s.score
	if s.liftAll(); s.broken {
		s.solution, s.score, s.broken = before, score, false
	}
	for _, c := range plan {
		id := s.jobOf[c.task.ID]
		j := &s.jobs[id]
		earliest, ok := s.ready(j)
		if !ok || j.fixed || s.bookings[id].placed() {
			continue
		}
		s.offers = s.offers[:0]
		for _, w := range c.crew {
			if member := j.candidateOf(s.workerOf[w]); member != nil {
				s.collectNearest(j, member, earliest, c.start)
			}
		}
		crew := s.offers
		if !j.solo() {
			crew = s.cheapestCrew(j, insertion{})
		} else if len(crew) != 1 || crew[0].cost+float64(crew[0].fees) >= s.limit(j) {
			continue
		}
		if crew != nil {
			s.tryPlace(id, earliest, crew)
		}
	}
}

// collectNearest appends the one offer of a candidate that is nearest to a start.
func (s *search) collectNearest(j *job, c *candidate, earliest, start model.Time) {
	first := len(s.offers)
	s.collect(j, c, new(j.stop(earliest)), unlimited)
	if len(s.offers) == first {
		return
	}
	apart := func(o offer) model.Time {
		if j.solo() {
			return max(o.earliest-start, start-o.earliest) / 2000
		}
		return max(0, o.earliest-start, start-o.latest) / 2000
	}
	s.offers[first] = slices.MinFunc(s.offers[first:], func(a, b offer) int {
		return cmp.Or(cmp.Compare(apart(a), apart(b)), cmp.Compare(a.cost, b.cost))
	})
	s.offers = s.offers[:first+1]
}
