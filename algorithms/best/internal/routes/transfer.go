package routes

import (
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/internal/cover"
	"github.com/muster-dispatch/muster/algorithms/internal/crews"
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

// adopt starts a search from a proposal. The solution is empty, or has the workers' present plans and nothing more.
func (p *problem) adopt(room *solution, given *model.Proposal, prices prices, seed uint64) *search {
	s := p.newSearch(room, prices, seed)
	for id := range p.jobs {
		if j := &p.jobs[id]; j.old() && !s.bookings[id].placed() {
			s.bookings[id] = booking{crew: []int32{j.owner}, earliest: j.earliest, latest: j.latest}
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
		s.lay(id, p.jobsOf(&p.workers[id], plan.Stops))
	}
	for id := range p.workers {
		if w := &p.workers[id]; s.routes[id].Visits == nil {
			s.lay(int32(id), w.stops)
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
	*b = booking{earliest: j.earliest, latest: j.latest, gain: float64(j.Budget)}
	for _, first := range j.prerequisites {
		if s.timed() {
			b.earliest = max(b.earliest, starts[first]+s.jobs[first].DurationMs)
		}
	}
	if len(a.Crew) > 1 {
		b.earliest, b.latest = a.Start, a.Start
	}
	for _, m := range a.Crew {
		fees := m.Fees(a.Task)
		b.crew, b.fees = append(b.crew, s.workerOf[m.Worker]), b.fees+fees
		b.gain += float64(m.Worker.Satisfaction(a.Task) - fees)
	}
}

// jobsOf gives the jobs of a plan's stops, less one that is under way.
func (p *problem) jobsOf(w *worker, stops []model.Stop) (jobs []int32) {
	if w.from.Working != nil {
		stops = stops[1:]
	}
	for _, stop := range stops {
		if i := slices.Index(w.from.Ahead(), stop.Task); i >= 0 {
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
	return !slices.EqualFunc(r.Stops(), w.stops, func(v visit, id int32) bool { return v.Key == id })
}

func (p *problem) members(j *job, crew []int32) []model.Member {
	if j.fixed {
		return j.crew
	}
	worker := func(id int32) *model.Worker { return p.workers[id].Worker }
	if j.solo() {
		return []model.Member{{Worker: worker(crew[0]), Needs: cover.NewGap(j.Task).Open()}}
	}
	members := make(crews.Crew, len(crew))
	for i, id := range crew {
		members[i] = j.cover.Candidates[j.candidateOf(id).number]
	}
	return j.cover.Members(j.Task, members, worker)
}

func (p *problem) plan(w *worker, r *route) model.Plan {
	plan := model.Plan{Worker: w.Worker, Stops: make([]model.Stop, 0, len(r.Visits)-1)}
	if w.from.Working != nil {
		plan.Stops = append(plan.Stops, model.Stop{Task: w.Stops[0], Start: w.Stops[0].Start})
	}
	for _, v := range r.Stops() {
		plan.Stops = append(plan.Stops, model.Stop{Task: p.jobs[v.Key].Task, Start: v.Start})
	}
	return plan
}
