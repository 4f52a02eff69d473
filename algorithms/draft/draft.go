// Package draft builds a round's proposal one task at a time, and refuses any
// step that would break a rule. An algorithm chooses tasks and crews; the draft
// fits them into plans, times them and prices them.
//
// A stop with one member floats: it starts as early as it can, and a later
// insertion may push it within its window. A stop with several members, or one
// that another task waits for, is pinned to its start. So routes never move each
// other, and testing an insertion takes constant time. Stops of earlier rounds
// float within their Leeway and keep their order, unless Load brings another.
//
// A Draft is not safe for concurrent use, except that Open, Room, and Slots and Offer
// for a worker with no old stops only read it. Several drafts may share one round.
package draft

import (
	"maps"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// Draft is a set of tentative assignments that keep the rules.
type Draft struct {
	round  *model.Round
	routes map[*model.Worker]*route
	jobs   map[string]*job
	pins   map[*model.Task]pin

	options [][]Slot // room for each member's slots while a task is assigned
	trial   route    // room to time a plan that is not the draft's
}

// job is a task assigned in the draft.
type job struct {
	task             *model.Task
	crew             []model.Member
	earliest, latest model.Time
	fees             model.Money
	after            []*job        // its prerequisites in the draft
	pinned           []*model.Task // the prerequisites, old or new, that it holds in place
	dependents       []*job
}

func newJob(t *model.Task, crew []model.Member) *job {
	j := &job{task: t, crew: crew}
	for _, m := range crew {
		j.fees += m.Fees(t)
	}
	return j
}

// pin holds a prerequisite in place for as long as any task of the draft waits for it.
type pin struct {
	start   model.Time
	waiting int
}

// New starts an empty draft.
func New(r *model.Round) *Draft {
	return &Draft{round: r, routes: map[*model.Worker]*route{}, jobs: map[string]*job{}, pins: map[*model.Task]pin{}}
}

// Expect makes room in an empty draft for about so many tasks.
func (d *Draft) Expect(tasks int) {
	if len(d.jobs)+len(d.routes) == 0 {
		d.jobs, d.routes = make(map[string]*job, tasks), make(map[*model.Worker]*route, 2*tasks)
	}
}

// Has reports whether the draft assigns a task.
func (d *Draft) Has(t *model.Task) bool { return d.jobs[t.ID] != nil }

// Len counts the tasks that the draft assigns.
func (d *Draft) Len() int { return len(d.jobs) }

// Crew gives the crew of a task, or nil if the draft does not assign it.
func (d *Draft) Crew(t *model.Task) []model.Member {
	if j := d.jobs[t.ID]; j != nil {
		return j.crew
	}
	return nil
}

// Start gives the start of a task that the draft assigns.
func (d *Draft) Start(t *model.Task) model.Time {
	return d.routes[d.jobs[t.ID].crew[0].Worker].start(t)
}

// Given lists, in route order, the tasks that the draft gives a worker.
func (d *Draft) Given(w *model.Worker) []*model.Task {
	var tasks []*model.Task
	if r := d.routes[w]; r != nil {
		for i := range r.Stops() {
			if v := &r.Stops()[i]; !v.Held {
				tasks = append(tasks, v.Task)
			}
		}
	}
	return tasks
}

// Room counts the further stops that a worker's MaxTasks allows.
func (d *Draft) Room(w *model.Worker) int {
	if r := d.routes[w]; r != nil {
		return w.MaxTasks - len(r.tasks())
	}
	return w.MaxTasks - len(w.Stops)
}

// Utility gives the utility of a task that the draft assigns. On a route, a stop's
// share of the distance changes as others come and go.
func (d *Draft) Utility(t *model.Task) model.Money {
	j := d.jobs[t.ID]
	utility := t.Budget - d.pay(j)
	for _, m := range j.crew {
		utility += m.Worker.Satisfaction(t)
	}
	return utility
}

// Total is the utility of the whole draft. It takes time in proportion to the draft.
func (d *Draft) Total() model.Money {
	var total model.Money
	for _, j := range d.jobs {
		total += d.Utility(j.task)
	}
	return total
}

func (d *Draft) pay(j *job) model.Money {
	pay := j.fees
	for _, m := range j.crew {
		r := d.routes[m.Worker]
		pay += m.Worker.TravelPay(r.Visits[r.find(j.task)].AddedKm)
	}
	return pay
}

// Proposal gives the draft's assignments and plans.
func (d *Draft) Proposal() model.Proposal {
	var p model.Proposal
	for _, id := range slices.Sorted(maps.Keys(d.jobs)) {
		j := d.jobs[id]
		p.Assignments = append(p.Assignments, model.Assignment{Task: j.task, Start: d.Start(j.task), Crew: j.crew})
	}
	for _, r := range d.routes {
		if r.changed {
			p.Plans = append(p.Plans, r.plan())
		}
	}
	slices.SortFunc(p.Plans, func(a, b model.Plan) int { return strings.Compare(a.Worker.ID, b.Worker.ID) })
	return p
}
