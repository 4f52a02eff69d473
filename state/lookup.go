package state

import "github.com/muster-dispatch/muster/algorithms/model"

// TaskStatus is what has become of a task.
type TaskStatus string

// A task is done once it has been reported complete or its planned end has passed.
const (
	Pending   TaskStatus = "pending"
	Assigned  TaskStatus = "assigned"
	Done      TaskStatus = "done"
	Cancelled TaskStatus = "cancelled"
	Expired   TaskStatus = "expired"
)

var statuses = [phases]TaskStatus{
	pending: Pending, assigned: Assigned, started: Assigned, ended: Done, completed: Done, cancelled: Cancelled, expired: Expired,
}

// FindTask gives what the whole market knows of a task. The status is empty if that is nothing, and the task is nil
// if it is only remembered. The time is its end, planned or past, or the round that let it go; 0 while it is pending.
func (m *Market) FindTask(id string) (*model.Task, TaskStatus, model.Time) {
	if t := m.tasks.get(id); t != nil {
		return &t.Task, statuses[t.phaseAt(m.now)], t.End
	}
	switch tr := m.traceOf(id); {
	case tr.phase == unknown:
		return nil, "", 0
	case tr.phase.done():
		return nil, Done, tr.at
	default:
		return nil, statuses[tr.phase], tr.since
	}
}

// FindWorker gives a worker that the whole market holds, and whether it has left. For one that
// is only remembered it gives nil and true, and for one that is unknown nil and false.
func (m *Market) FindWorker(id string) (_ *model.Worker, left bool) {
	if w := m.workers.get(id); w != nil {
		return &w.Worker, w.gone
	}
	return nil, m.formerWorkers.byID[id].held
}

// Find looks up many ids at once, which is quicker than one by one. It gives nil for
// a task that is neither pending nor under way, and for a worker whom the market does not know.
func (m *Market) Find(taskIDs, workerIDs []string) ([]*model.Task, []*model.Worker) {
	tasks, workers := make([]*model.Task, len(taskIDs)), make([]*model.Worker, len(workerIDs))
	for i, id := range taskIDs {
		if i%prefetchBatch == 0 {
			m.prefetchIDs(taskIDs[i:min(i+prefetchBatch, len(taskIDs))], nil)
		}
		if t := m.tasks.get(id); t != nil && !t.phaseAt(m.now).done() {
			tasks[i] = &t.Task
		}
	}
	for i, id := range workerIDs {
		if i%prefetchBatch == 0 {
			m.prefetchIDs(nil, workerIDs[i:min(i+prefetchBatch, len(workerIDs))])
		}
		if w := m.workers.get(id); w != nil && w.known() {
			workers[i] = &w.Worker
		}
	}
	return tasks, workers
}
