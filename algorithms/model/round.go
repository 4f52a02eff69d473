package model

import (
	"iter"

	"github.com/muster-dispatch/muster/schemas"
)

// Round is one problem for an algorithm: a shard's tasks, or the whole market's, at one instant.
type Round struct {
	Now      Time
	Settings *Settings
	Shard    int    // which shard this is; 0 for the whole market
	Shards   int    // how many the market has
	Memory   []byte // what the algorithm last left in Proposal.Memory for this shard
	Board
}

// Board shows a round's workers and tasks. It is safe for concurrent use, and
// the slices that it gives are shared: copy before changing one.
//
// A task is open if it is pending and has not expired. A worker is open if it
// has not left and holds fewer than MaxTasks stops. Either is fresh if
// something happened to it since the last round that could make a new crew
// possible. Moving along a plan is no such thing: on quickest ways it never makes a stop sooner. On a Network
// it may make one shorter, which goes unnoticed until the worker reports or ends a stop.
//
// Tasks and Workers cost what is pending; the rest cost what they give.
type Board interface {
	// Tasks lists the open tasks by id.
	Tasks() []*Task
	// Workers lists the open workers by id.
	Workers() []*Worker
	// Counts gives the lengths of Tasks and Workers, without listing them.
	Counts() (tasks, workers int)

	// FreshTasks lists, by id, the open tasks that arrived, were revoked, lost their crew in the
	// last merge, or have a prerequisite that was assigned or completed.
	FreshTasks() []*Task
	// FreshWorkers lists, by id, the open workers that arrived or reported, whose
	// plan changed, or whose task was lost in the last merge.
	FreshWorkers() []*Worker
	// ActiveTasks lists, by id, the fresh tasks and the open tasks to which a fresh worker in reach
	// might contribute. No other task has a crew that it lacked at the end of the last round.
	ActiveTasks() []*Task

	// WorkersInReach gives the open workers whose radius covers the task, who have not declined it and whose
	// mask meets mask, in no fixed order: a result must not depend on it. A worker with
	// preferences meets every mask. With each comes its distance from Origin.
	WorkersInReach(t *Task, mask Mask) iter.Seq2[*Worker, float64]
	// NearestWorkers gives the same workers, nearest Origin first and ties by id.
	NearestWorkers(t *Task, mask Mask) iter.Seq2[*Worker, float64]
	// NearestTasks gives the open tasks within radiusKm of a point whose mask meets
	// mask, nearest first and ties by id, each with its distance.
	NearestTasks(at Point, radiusKm float64, mask Mask) iter.Seq2[*Task, float64]

	// WorkersSeen gives, in no fixed order, every worker whose radius covers the task and who was
	// available at some time since the task arrived: open, full or gone. The LeavesAt of one
	// who is gone is when it left. Only the whole market's board has those that are not open.
	WorkersSeen(t *Task) iter.Seq[*Worker]
	// Roster counts and gives, in no fixed order, every worker that WorkersSeen might give for some task.
	Roster() (int, iter.Seq[*Worker])

	// Worker finds a worker, open or not; nil if this board does not know it.
	Worker(id string) *Worker
	// IsOpen reports whether a worker may be given a stop.
	IsOpen(w *Worker) bool
	// Pending finds a pending task, even one that expires in this round; nil if this board has none.
	Pending(id string) *Task
	// Dependents lists, by id, this board's pending tasks that depend on a task.
	Dependents(id string) []*Task
	// Assigned reports whether an earlier round, on any shard, assigned a task, and
	// when it ends. The task itself is nil once it has ended.
	Assigned(id string) (t *Task, end Time, ok bool)
}

// Proposal is an algorithm's answer to a round. Package draft builds ones that keep the rules.
type Proposal struct {
	Assignments []Assignment // by task id
	Plans       []Plan       // by worker id: one for each worker who gets a stop or has one re-timed

	// Bound, where the algorithm proves one, is a utility that no assignment of the round can exceed.
	Bound schemas.Opt[Money]
	// Memory, unless nil, replaces what later rounds get as Round.Memory. It is logged, so keep it small.
	Memory []byte
	// Hint is a note from a shard to the algorithm's Repair in the same round. It is not logged.
	Hint []byte
	// WakeAt, if set, asks for a round at or after that time even if nothing happens. It holds until the next round.
	WakeAt schemas.Opt[Time]
}

// MaxMemoryBytes bounds Proposal.Memory.
const MaxMemoryBytes = 1 << 20

// Assignment gives a task to a crew.
type Assignment struct {
	Task  *Task
	Start Time
	Crew  []Member
}

// Member is one worker of a crew.
type Member struct {
	Worker *Worker
	Needs  []int // the indexes into Task.Needs that it covers
}

// Fees is the sum of the member's fees for a task.
func (m Member) Fees(t *Task) Money {
	var sum Money
	for _, i := range m.Needs {
		fee, _ := m.Worker.Fee(t.Needs[i].Skill)
		sum += fee
	}
	return sum
}

// Plan is all of a worker's unfinished stops, old and new, in order.
type Plan struct {
	Worker *Worker
	Stops  []Stop
}

// Stop is one task in a plan.
type Stop struct {
	Task  *Task
	Start Time
}
