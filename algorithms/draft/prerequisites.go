package draft

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// waitFor ties a job to its prerequisites, and pins those that it must start after.
func (d *Draft) waitFor(j *job) {
	for _, id := range j.task.DependsOn {
		if first := d.jobs[id]; first != nil {
			first.dependents = append(first.dependents, j)
		}
		if !d.timed() {
			continue
		}
		t, end, _ := d.prerequisite(id)
		if t == nil {
			continue
		}
		p := d.pins[t]
		d.pins[t] = pin{end - t.DurationMs, p.waiting + 1}
		j.pinned = append(j.pinned, t)
		if p.waiting == 0 {
			d.reschedule(t)
		}
	}
}

// stopWaiting undoes waitFor.
func (d *Draft) stopWaiting(j *job) {
	for _, id := range j.task.DependsOn {
		if first := d.jobs[id]; first != nil {
			first.dependents = slices.DeleteFunc(first.dependents, func(k *job) bool { return k == j })
		}
	}
	for _, t := range j.pinned {
		p := d.pins[t]
		if p.waiting--; p.waiting > 0 {
			d.pins[t] = p
			continue
		}
		delete(d.pins, t)
		d.reschedule(t)
	}
	j.pinned = nil
}

// reschedule times again the route of a task whose pin came or went. A task with several members never floats.
func (d *Draft) reschedule(t *model.Task) {
	var w *model.Worker
	if j := d.jobs[t.ID]; j != nil {
		w = j.crew[0].Worker
	} else if len(t.Crew) > 0 {
		w = d.round.Worker(t.Crew[0])
	}
	if r := d.routes[w]; r != nil {
		d.schedule(r)
	}
}
