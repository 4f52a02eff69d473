package routes

import (
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/internal/locality"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// pose makes the problem of improving a draft's proposal by moving some tasks.
func pose(r *model.Round, d *draft.Draft, given *model.Proposal, tasks []*model.Task) *problem {
	p := newProblem(r)
	p.jobs = make([]job, 0, 2*(len(tasks)+len(given.Assignments))) // with room for old stops
	for _, t := range locality.Tasks(tasks) {
		if id := p.addTask(t); p.jobs[id].fixed && len(t.Needs) <= maxNeeds && r.Now <= t.ExpiresAt {
			p.jobs[id].fixed, p.free = false, append(p.free, id)
		}
	}
	for _, a := range given.Assignments {
		p.jobs[p.addTask(a.Task)].crew = a.Crew
	}
	starts := map[*model.Task]model.Time{}
	for _, plan := range given.Plans {
		for _, stop := range plan.Stops {
			starts[stop.Task] = stop.Start
		}
	}
	p.link(starts)
	for _, plan := range given.Plans {
		p.addWorker(plan.Worker, false)
	}
	p.findCandidates(d)
	for _, a := range given.Assignments {
		for _, m := range a.Crew {
			p.ensureCandidate(p.jobOf[a.Task.ID], p.workerOf[m.Worker])
		}
	}
	return p
}

// ensureCandidate makes a worker a candidate of a job that may move, unless it is one.
func (p *problem) ensureCandidate(id, worker int32) {
	if j := &p.jobs[id]; !j.fixed && j.candidateOf(worker) == nil {
		p.addCandidate(id, worker, float64(p.workers[worker].Satisfaction(j.Task)))
	}
}

// adopt starts a search from a proposal.
func (p *problem) adopt(given *model.Proposal, prices prices, seed uint64) *search {
	s := p.newSearch(&solution{make([]route, len(p.workers)), make([]booking, len(p.jobs))}, prices, seed)
	for id := range p.jobs {
		if j := &p.jobs[id]; j.old() {
			s.bookings[id] = booking{crew: []seat{{worker: j.owner}}, earliest: j.earliest, latest: j.latest, durationMs: j.DurationMs}
		}
	}
	starts := make([]model.Time, len(p.jobs))
	for _, a := range given.Assignments {
		starts[p.jobOf[a.Task.ID]] = a.Start
	}
	for _, a := range given.Assignments {
		s.book(a, starts)
	}
	for _, plan := range given.Plans {
		id := p.workerOf[plan.Worker]
		p.lay(&s.routes[id], &p.workers[id], p.jobsOf(&p.workers[id], plan.Stops))
	}
	for id := range p.workers {
		if w := &p.workers[id]; s.routes[id].visits == nil {
			p.lay(&s.routes[id], w, w.stops)
		}
		s.reschedule(int32(id))
	}
	for _, a := range given.Assignments {
		s.holdPrerequisites(&p.jobs[p.jobOf[a.Task.ID]])
	}
	return s
}

func (s *search) book(a model.Assignment, starts []model.Time) {
	id := s.jobOf[a.Task.ID]
	j, b := &s.jobs[id], &s.bookings[id]
	*b = booking{earliest: j.earliest, latest: j.latest, durationMs: j.DurationMs, gain: float64(j.Budget)}
	for _, first := range j.prerequisites {
		if s.timed() {
			b.earliest = max(b.earliest, starts[first]+s.jobs[first].DurationMs)
		}
	}
	if len(a.Crew) > 1 {
		b.earliest, b.latest = a.Start, a.Start
	}
	for _, m := range a.Crew {
		taken := seat{worker: s.workerOf[m.Worker]}
		for _, need := range m.Needs {
			taken.given |= 1 << need
		}
		fees := m.Fees(a.Task)
		b.crew, b.fees = append(b.crew, taken), b.fees+fees
		b.gain += float64(m.Worker.Satisfaction(a.Task) - fees)
	}
}

// jobsOf gives the jobs of a plan's stops, less one that is under way.
func (p *problem) jobsOf(w *worker, stops []model.Stop) (jobs []int32) {
	if w.working {
		stops = stops[1:]
	}
	for _, stop := range stops {
		if i := slices.Index(w.ahead(), stop.Task); i >= 0 {
			jobs = append(jobs, w.stops[i])
		} else {
			jobs = append(jobs, p.jobOf[stop.Task.ID])
		}
	}
	return jobs
}

// proposal writes a solution out. A route with no new stop is left as it is, unless
// a new task relies on its times or it is among those that expect new stops later.
func (p *problem) proposal(s *solution, expecting []bool) model.Proposal {
	var out model.Proposal
	for id := range p.jobs {
		if j := &p.jobs[id]; !j.old() && s.bookings[id].placed() {
			out.Assignments = append(out.Assignments, model.Assignment{Task: j.Task, Start: s.start(int32(id)), Crew: p.members(j, s.bookings[id].crew)})
		}
	}
	for id := range p.workers {
		w, r := &p.workers[id], &s.routes[id]
		hurried := slices.ContainsFunc(w.stops, func(id int32) bool { return p.jobs[id].Start > p.jobs[id].latest })
		if r.fresh > 0 || hurried || expecting != nil && expecting[id] && r.reordered(w) {
			out.Plans = append(out.Plans, p.plan(w, r))
		}
	}
	slices.SortFunc(out.Assignments, func(a, b model.Assignment) int { return strings.Compare(a.Task.ID, b.Task.ID) })
	slices.SortFunc(out.Plans, func(a, b model.Plan) int { return strings.Compare(a.Worker.ID, b.Worker.ID) })
	return out
}

func (r *route) reordered(w *worker) bool {
	return !slices.EqualFunc(r.stops(), w.stops, func(v visit, id int32) bool { return v.job == id })
}

func (p *problem) members(j *job, crew []seat) []model.Member {
	if j.fixed {
		return j.crew
	}
	members := make([]model.Member, len(crew))
	for i, seat := range crew {
		members[i].Worker = p.workers[seat.worker].Worker
		for rest := seat.given; rest != 0; rest &= rest - 1 {
			members[i].Needs = append(members[i].Needs, rest.first())
		}
	}
	slices.SortFunc(members, func(a, b model.Member) int { return strings.Compare(a.Worker.ID, b.Worker.ID) })
	return members
}

func (p *problem) plan(w *worker, r *route) model.Plan {
	plan := model.Plan{Worker: w.Worker, Stops: make([]model.Stop, 0, len(r.visits)-1)}
	if w.working {
		plan.Stops = append(plan.Stops, model.Stop{Task: w.Stops[0], Start: w.Stops[0].Start})
	}
	for _, v := range r.stops() {
		plan.Stops = append(plan.Stops, model.Stop{Task: p.jobs[v.job].Task, Start: v.early})
	}
	return plan
}
