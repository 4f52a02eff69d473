package draft

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// Opening is a pending task as the draft stands. It goes stale when one of the task's prerequisites changes.
type Opening struct {
	Task     *model.Task
	Earliest model.Time // by the round, its window, and those of its prerequisites that are assigned
	Ready    bool       // every prerequisite is assigned, in an earlier round or in the draft
}

// Open looks up a task's prerequisites, once for all the workers to be tried.
func (d *Draft) Open(t *model.Task) Opening { return d.open(t, nil) }

func (d *Draft) open(t *model.Task, proposed map[*model.Task]model.Time) Opening {
	o := Opening{Task: t, Earliest: max(d.round.Now, t.StartAfter), Ready: true}
	for _, id := range t.DependsOn {
		_, end, ok := d.prerequisite(id, proposed)
		if !ok {
			o.Ready = false
		} else if d.timed() {
			o.Earliest = max(o.Earliest, end)
		}
	}
	return o
}

func (d *Draft) timed() bool { return d.round.Settings.Dependencies == model.AfterFinished }

// prerequisite finds an assigned task and its end. The task is nil if it has
// ended. While a proposal is loaded, its starts stand for routes not yet built.
func (d *Draft) prerequisite(id string, proposed map[*model.Task]model.Time) (t *model.Task, end model.Time, ok bool) {
	if j := d.jobs[id]; j != nil {
		t = j.task
	} else if t, end, ok = d.round.Assigned(id); t == nil {
		return nil, end, ok
	}
	if start, ok := proposed[t]; ok {
		return t, start + t.DurationMs, true
	}
	if r := d.routeOf(t); r != nil && r.changed {
		end = r.start(t) + t.DurationMs
	}
	return t, end, true
}

// routeOf finds the route that times an assigned task, if the draft has it. A
// task with several members never floats, so the first one's will do.
func (d *Draft) routeOf(t *model.Task) *route {
	if j := d.jobs[t.ID]; j != nil {
		return d.routes[j.crew[0].Worker]
	}
	if len(t.Crew) == 0 {
		return nil
	}
	return d.routes[d.round.Worker(t.Crew[0])]
}

// waitFor ties a job to its prerequisites, and pins those that it must start after. It gives the tasks newly pinned.
func (d *Draft) waitFor(j *job, proposed map[*model.Task]model.Time) (pinned []*model.Task) {
	for _, id := range j.task.DependsOn {
		if first := d.jobs[id]; first != nil {
			first.dependents, j.after = append(first.dependents, j), append(j.after, first)
		}
		if !d.timed() {
			continue
		}
		t, end, _ := d.prerequisite(id, proposed)
		if t == nil {
			continue
		}
		p := d.pins[t]
		d.pins[t] = pin{end - t.DurationMs, p.waiting + 1}
		j.pinned = append(j.pinned, t)
		if p.waiting == 0 {
			pinned = append(pinned, t)
		}
	}
	return pinned
}

// stopWaiting undoes waitFor, and gives the tasks that float again.
func (d *Draft) stopWaiting(j *job) (freed []*model.Task) {
	for _, first := range j.after {
		first.dependents = slices.DeleteFunc(first.dependents, func(k *job) bool { return k == j })
	}
	for _, t := range j.pinned {
		p := d.pins[t]
		if p.waiting--; p.waiting > 0 {
			d.pins[t] = p
			continue
		}
		delete(d.pins, t)
		freed = append(freed, t)
	}
	return freed
}

// retime times again the routes of tasks whose pins came or went.
func (d *Draft) retime(tasks []*model.Task, schedule func(*route)) {
	for _, t := range tasks {
		if r := d.routeOf(t); r != nil {
			schedule(r)
		}
	}
}
