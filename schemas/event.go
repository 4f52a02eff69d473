package schemas

import "slices"

// EventType names a kind of event. Events of one instant are taken in the
// order of these names.
type EventType string

// The kinds of event.
const (
	TaskEvent     EventType = "task"
	TaskCancelled EventType = "task_cancelled"
	TaskCompleted EventType = "task_completed"
	TaskDeclined  EventType = "task_declined"
	WorkerEvent   EventType = "worker"
	WorkerLeft    EventType = "worker_left"
)

// Fields names the fields that an event of this type may have. For the zero
// EventType it names them all.
func (t EventType) Fields() []string {
	all := slices.Clone(eventColumns)
	if !slices.Contains(eventType.Choices, string(t)) {
		return all
	}
	own := events.columnsOf(string(t))
	return slices.DeleteFunc(all, func(name string) bool { return !slices.Contains(own, name) })
}

// Event is something that happened to a worker or a task.
type Event struct {
	Type EventType
	ID   string
	Time Time

	Worker     *Worker // for WorkerEvent
	Task       *Task   // for TaskEvent
	DeclinedBy string  // for TaskDeclined: the worker's id
}

// Worker is a worker's position and terms. Absent fields take the market's
// defaults.
type Worker struct {
	Place       Place
	Skills      []string
	Fees        []Pair[Money] // by skill
	CostPerKm   Opt[Money]
	SpeedKmh    Opt[float64]
	RadiusKm    Opt[float64]
	TravelKm    Opt[float64]
	LeavesAt    Opt[Time]
	FinishBy    Opt[Time]
	Dest        Place
	MaxTasks    Opt[int]
	Preferences []Pair[Money] // by task id or category
	Meta        []Pair[string]
}

// Task is work that is wanted. Absent fields take the market's defaults.
type Task struct {
	Place      Place
	Skills     []string // a skill listed twice needs two members
	Budget     Opt[Money]
	ExpiresAt  Opt[Time]
	StartAfter Opt[Time]
	StartBy    Opt[Time]
	DurationS  Opt[float64]
	MaxCrew    Opt[int]
	DependsOn  []string
	Category   string
	Meta       []Pair[string]
}

// withoutTerms is what is given beside an error.
func (e *Event) withoutTerms() Event { return Event{Type: e.Type, ID: e.ID, Time: e.Time} }

// Place gives the place of a worker or task event, and the zero Place for others.
func (e *Event) Place() Place {
	switch {
	case e.Worker != nil:
		return e.Worker.Place
	case e.Task != nil:
		return e.Task.Place
	}
	return Place{}
}
