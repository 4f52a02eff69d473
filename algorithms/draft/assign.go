package draft

import (
	"cmp"
	"maps"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/algorithms/rules"
)

// Assign gives an open task to a crew, each member at the position in its plan
// that makes the crew cheapest. It reports false, and changes nothing, if that would break a rule.
// The draft keeps the crew's slices.
func (d *Draft) Assign(t *model.Task, crew []model.Member) bool {
	return d.assign(t, crew, nil)
}

// AssignAt is Assign with each member's position given, as a Slot's Index.
func (d *Draft) AssignAt(t *model.Task, crew []model.Member, indexes []int) bool {
	return len(indexes) == len(crew) && d.assign(t, crew, indexes)
}

func (d *Draft) assign(t *model.Task, crew []model.Member, indexes []int) bool {
	if d.Has(t) || !rules.Admits(d.round, t, crew) {
		return false
	}
	o := d.Open(t)
	if !o.Ready {
		return false
	}
	j := newJob(t, crew)
	d.retime(d.waitFor(j, nil), d.schedule)
	for len(d.options) < len(crew) {
		d.options = append(d.options, nil)
	}
	options := d.options[:len(crew)]
	for i, m := range crew {
		options[i] = d.Slots(options[i][:0], m.Worker, o)
		if indexes != nil {
			options[i] = slices.DeleteFunc(options[i], func(s Slot) bool { return s.Index != indexes[i] })
		}
	}
	if d.placeCheapest(j, o, options) {
		return true
	}
	d.retime(d.stopWaiting(j), d.schedule)
	return false
}

func (d *Draft) placeCheapest(j *job, o Opening, options [][]Slot) bool {
	if len(j.crew) > 1 {
		slots, ok := commonSlots(j.crew, options)
		if !ok {
			return false
		}
		start := slices.MaxFunc(slots, func(a, b Slot) int { return cmp.Compare(a.Earliest, b.Earliest) }).Earliest
		j.earliest, j.latest = start, start
		return d.place(j, slots)
	}
	// The shortest slot may charge this task, or a later new stop, more than its budget where a longer one does not.
	j.earliest, j.latest = o.Earliest, j.task.StartBy
	slots := options[0]
	slices.SortStableFunc(slots, byLength)
	for i := range slots {
		if d.place(j, slots[i:i+1]) {
			return true
		}
	}
	return false
}

// place inserts a job at slots that are known to be in time, and keeps it if every budget still holds.
func (d *Draft) place(j *job, slots []Slot) bool {
	for i, m := range j.crew {
		r := d.route(m.Worker)
		r.insert(slots[i].Index+1-r.begun(), j.task, j)
		d.schedule(r)
	}
	d.jobs[j.task.ID] = j
	if d.overBudget(j.crew) != nil {
		d.lift(j)
		return false
	}
	return true
}

func (d *Draft) lift(j *job) {
	for _, m := range j.crew {
		r := d.routes[m.Worker]
		r.Remove(r.find(j.task))
		d.schedule(r)
	}
	delete(d.jobs, j.task.ID)
}

// overBudget finds a job on the members' routes that pays more than its budget.
func (d *Draft) overBudget(crew []model.Member) *job {
	for _, m := range crew {
		stops := d.routes[m.Worker].Stops()
		for i := range stops {
			j := stops[i].Key
			if j == nil {
				continue
			}
			pay := j.fees + m.Worker.TravelPay(stops[i].AddedKm)
			if len(j.crew) > 1 {
				pay = d.pay(j)
			}
			if pay > j.task.Budget {
				return j
			}
		}
	}
	return nil
}

// lateFor finds a job to take out of a route that has been left late by losing a stop, which can happen
// where the way through that stop was the quicker one. It is the last new stop, or else one that holds an old stop in place.
func (d *Draft) lateFor(r *route) *job {
	if !r.Late || !r.changed {
		return nil
	}
	for _, v := range slices.Backward(r.Stops()) {
		if !v.Held {
			return v.Key
		}
	}
	pinsHere := func(t *model.Task) bool { return r.find(t) > 0 }
	for _, id := range slices.Sorted(maps.Keys(d.jobs)) {
		if slices.ContainsFunc(d.jobs[id].pinned, pinsHere) {
			return d.jobs[id]
		}
	}
	return nil
}

// mend takes jobs out until a route that has lost a stop is on time, and appends them to removed.
func (d *Draft) mend(r *route, removed []model.Assignment) []model.Assignment {
	d.tidy(r)
	for j := d.lateFor(r); j != nil; j = d.lateFor(r) {
		removed = append(removed, d.Unassign(j.task)...)
	}
	return removed
}

// Unassign takes a task out of the draft, with the tasks that cannot stay without it: its
// dependents, and any stop that is now late or whose share of a route exceeds its budget.
// It gives all that it took out, the task first.
func (d *Draft) Unassign(t *model.Task) []model.Assignment {
	j := d.jobs[t.ID]
	if j == nil {
		return nil
	}
	removed := []model.Assignment{{Task: t, Start: d.Start(t), Crew: j.crew}}
	d.lift(j)
	d.retime(d.stopWaiting(j), d.tidy)
	for len(j.dependents) > 0 {
		removed = append(removed, d.Unassign(j.dependents[0].task)...)
	}
	for over := d.overBudget(j.crew); over != nil; over = d.overBudget(j.crew) {
		removed = append(removed, d.Unassign(over.task)...)
	}
	for _, m := range j.crew {
		removed = d.mend(d.routes[m.Worker], removed)
	}
	return removed
}
