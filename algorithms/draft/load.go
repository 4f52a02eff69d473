package draft

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/algorithms/rules"
)

// Load starts a draft from proposals that each keep the rules, such as those of
// several shards. It takes over each one's plans as they are, the order of old
// stops included, and gives back, unassigned, the tasks that cannot be taken over
// so: those of workers whose plan an earlier proposal has changed or relies on,
// and all that are tied to them. A stop that floats may start sooner than proposed.
func Load(r *model.Round, proposals ...model.Proposal) (d *Draft, left []model.Assignment) {
	d = New(r)
	for _, p := range proposals {
		left = append(left, d.load(p)...)
	}
	return d, left
}

// loader takes one proposal into a draft.
type loader struct {
	*Draft
	plans    map[*model.Worker][]model.Stop // those that can be taken over
	starts   map[*model.Task]model.Time     // of their stops
	proposed map[string]*model.Assignment   // until each is looked at
	taken    map[*model.Task]*job
	pinned   []*model.Task
}

func (d *Draft) load(p model.Proposal) (left []model.Assignment) {
	l := loader{
		Draft:    d,
		plans:    make(map[*model.Worker][]model.Stop, len(p.Plans)),
		starts:   make(map[*model.Task]model.Time, len(p.Assignments)),
		proposed: make(map[string]*model.Assignment, len(p.Assignments)),
		taken:    make(map[*model.Task]*job, len(p.Assignments)),
	}
	for _, plan := range p.Plans {
		if d.canFollow(plan) {
			l.plans[plan.Worker] = plan.Stops
			for _, stop := range plan.Stops {
				if !d.Has(stop.Task) {
					l.starts[stop.Task] = stop.Start
				}
			}
		}
	}
	for i := range p.Assignments {
		if a := &p.Assignments[i]; d.Has(a.Task) {
			left = append(left, *a)
		} else {
			l.proposed[a.Task.ID] = a
		}
	}
	for _, a := range p.Assignments {
		left = l.take(a.Task.ID, left)
	}
	for _, plan := range p.Plans {
		l.follow(plan.Worker)
	}
	d.retime(l.pinned, d.schedule)
	for _, plan := range p.Plans {
		if _, followed := l.plans[plan.Worker]; followed && d.routes[plan.Worker].Late {
			left = d.mend(d.routes[plan.Worker], left)
		}
	}
	// A stop's share of its route grows when one before it is not taken over.
	for _, a := range p.Assignments {
		if j := l.taken[a.Task]; j != nil && d.Has(j.task) && d.pay(j) > j.task.Budget {
			left = append(left, d.Unassign(j.task)...)
		}
	}
	return left
}

// canFollow reports whether a plan can replace its worker's route as the draft stands.
func (d *Draft) canFollow(plan model.Plan) bool {
	w := plan.Worker
	if r := d.routes[w]; r != nil && r.changed || len(plan.Stops) > w.MaxTasks {
		return false
	}
	for _, stop := range plan.Stops {
		if p, pinned := d.pins[stop.Task]; pinned && stop.Start > p.start {
			return false
		}
	}
	return d.keeps(plan)
}

// take makes a job of a proposed task, after its prerequisites, or appends it to left.
func (l *loader) take(id string, left []model.Assignment) []model.Assignment {
	a := l.proposed[id]
	if a == nil {
		return left
	}
	delete(l.proposed, id)
	for _, first := range a.Task.DependsOn {
		left = l.take(first, left)
	}
	o := l.open(a.Task, l.starts)
	if !o.Ready || o.Earliest > a.Start || !l.seated(a) || !rules.Admits(l.round, a.Task, a.Crew) {
		return append(left, *a)
	}
	j := newJob(a.Task, a.Crew)
	j.earliest, j.latest = o.Earliest, a.Task.StartBy
	if len(a.Crew) > 1 {
		j.earliest, j.latest = a.Start, a.Start
	}
	l.jobs[id], l.taken[a.Task] = j, j
	l.pinned = append(l.pinned, l.waitFor(j, l.starts)...)
	return left
}

// seated reports whether every member has the task in a plan that can be taken over.
func (l *loader) seated(a *model.Assignment) bool {
	return !slices.ContainsFunc(a.Crew, func(m model.Member) bool {
		return !slices.Contains(l.plans[m.Worker], model.Stop{Task: a.Task, Start: a.Start})
	})
}

// follow makes a worker's route of its plan, less the stops that were not taken.
func (l *loader) follow(w *model.Worker) {
	stops, ok := l.plans[w]
	if !ok {
		return
	}
	r := l.route(w)
	r.Reset(r.from, len(stops))
	for _, stop := range stops[r.begun():] {
		j := l.taken[stop.Task]
		if j == nil && !slices.Contains(w.Stops, stop.Task) {
			continue
		}
		r.insert(len(r.Visits)-1, stop.Task, j)
		if p, pinned := l.pins[stop.Task]; pinned {
			l.pins[stop.Task] = pin{stop.Start, p.waiting}
		}
	}
	if len(r.tasks()) < len(stops) {
		l.tidy(r)
	} else {
		l.schedule(r)
	}
}
