// Package state is a market's state machine: events and decisions go in, and a
// board for the algorithms comes out. It does no I/O and reads no clock.
//
// The same type serves two ends. The whole market, which the reconciler and the
// audit hold, judges each event and works out revocations. A shard's part, which
// a matcher holds, has the pending tasks of its cells, the workers in reach of
// them, and every worker's plan; it follows the whole market's judgements.
//
// What an event does to a task is a table, in life.go.
//
// A round is three calls: Begin (or Follow, for a shard), Assign and Finish.
// Between rounds the state can be saved as records and loaded again.
//
// A Market is not safe for concurrent use, except that its board may be read by
// many goroutines while nothing changes it.
package state

import (
	"iter"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/grid"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
)

// Whole stands for the whole market where a shard's number is wanted.
const Whole = -1

// Market is the state of a market, or of one shard of it.
type Market struct {
	grid  grid.Grid
	shard int

	round    int64
	now      model.Time
	settings model.Settings
	space    schemas.Space
	life     *lifeTable // reached through the market, since its effects refer to it in turn

	workers    directory[*worker]
	tasks      directory[*task] // pending, under way or just ended
	dependents map[string]map[*task]struct{}
	lastStops  map[string][]*worker // by the task of their last stop
	ahead      []Arrival            // stamped later than now

	openWorkers int
	workerIndex workerIndex
	taskIndex   taskIndex

	stopEnds, departures  timers[*worker]
	expiries, retirements timers[*task]
	latestExpiry          model.Time

	formerWorkers, doneTasks, formerTasks traces

	// What the last round left for the next.
	memory    map[int][]byte
	wakeAt    schemas.Opt[model.Time]
	unsettled bool

	// What this round has touched.
	freshWorkers []*worker
	freshTasks   []*task
	due          []*task
	leaving      []*worker

	// While a round's events are applied.
	opening     *Opening // in the making if judging, and otherwise as it was logged
	judging     bool
	revocations map[*task]*revocation
	toRevoke    []*task
	reopened    []string  // for Opening.Reopened
	returned    []*worker // for Opening.Courses
	intake      intake
	prefetcher  prefetcher

	journal *journal // nil unless changes are tracked
}

// New gives an empty market, or an empty shard of one.
func New(g grid.Grid, shard int) *Market {
	m := &Market{
		grid: g, shard: shard, now: model.Always, latestExpiry: model.Always, settings: model.DefaultSettings(),
		dependents: map[string]map[*task]struct{}{}, memory: map[int][]byte{},
		lastStops: map[string][]*worker{}, revocations: map[*task]*revocation{}, life: &life,
	}
	m.workerIndex.all = m.whole()
	m.stopEnds.slot = func(w *worker) *int32 { return &w.stopTimer }
	m.departures.slot = func(w *worker) *int32 { return &w.leaveTimer }
	m.expiries.slot = func(t *task) *int32 { return &t.timer }
	m.retirements.slot = m.expiries.slot
	m.formerWorkers.kind, m.doneTasks.kind, m.formerTasks.kind = formerWorkerKind, doneTaskKind, formerTaskKind
	return m
}

func (m *Market) whole() bool { return m.shard == Whole }

// partial is true of a shard that workers can wander into, which so cannot know when they joined.
func (m *Market) partial() bool { return !m.whole() && m.grid.Shards > 1 }

// Round is the number of the latest round begun, counting from 1.
func (m *Market) Round() int64 { return m.round }

// Now is the time of the latest round.
func (m *Market) Now() model.Time { return m.now }

// Grid is the market's division into shards.
func (m *Market) Grid() grid.Grid { return m.grid }

// Size counts the workers and tasks held or remembered.
func (m *Market) Size() int {
	return m.workers.len() + m.tasks.len() + len(m.formerWorkers.byID) + len(m.formerTasks.byID) + len(m.doneTasks.byID)
}

// Linked reports whether any task held depends on another.
func (m *Market) Linked() bool { return len(m.dependents) > 0 }

// Available gives, in no fixed order, the workers who have not left, whether or not they have room for a stop.
func (m *Market) Available() iter.Seq[*model.Worker] {
	return func(yield func(*model.Worker) bool) {
		for w := range m.workers.all() {
			if w.known() && !w.gone && !yield(&w.Worker) {
				return
			}
		}
	}
}

// Ahead lists the events that are waiting for their time.
func (m *Market) Ahead() []schemas.Event {
	events := make([]schemas.Event, len(m.ahead))
	for i := range m.ahead {
		events[i] = m.ahead[i].Event
	}
	return events
}

// Wake gives the next time at which a round could change something with no new event, or model.Never.
func (m *Market) Wake() model.Time {
	wake := model.Never
	for i := range m.ahead {
		wake = min(wake, m.ahead[i].Time)
	}
	if m.expiries.len() == 0 {
		return wake
	}
	if m.unsettled && m.settings.Round > 0 {
		return m.now
	}
	return min(wake, m.expiries.next(), m.stopEnds.next(), m.wakeAt.Or(model.Never))
}

// Opening is what the whole market makes of a round's events. It is logged, and the shards follow it.
type Opening struct {
	Ignored  []Source           // events that the shards must not apply, in order
	Refused  []Refusal          // those of them that are mistakes
	Revoked  []schemas.Decision // by task id, without decision ids
	Reopened []model.Task       // pending tasks whose state no one event gives
	Courses  []Course           // of the workers whom a late completion put back at their last stop, by id
	Counts   Counts

	// These two are by id, and are not logged.
	Replanned []*model.Worker // those who lost a stop from a plan of several
	Retime    []*model.Worker // those whose remaining stops may now start sooner, or must start later
}

// Counts is what a summary needs of a round's events.
type Counts struct {
	Events               int
	NewWorkers, NewTasks int // ids that the market neither held nor remembered
	RevokedUtility       model.Money
}

// Begin starts the whole market's next round: it applies the events that are
// due, lets time pass, and revokes what the events call for. It keeps nothing of the slices.
func (m *Market) Begin(now model.Time, s *model.Settings, arrivals []Arrival, reports ...Report) Opening {
	o := &Opening{Counts: Counts{Events: len(arrivals) + len(reports)}}
	m.opening, m.judging = o, true
	m.enter(now, s)
	m.take(arrivals, reports)
	m.passTime()
	m.revokeRecalled()
	m.logReopened()
	m.logCourses()
	m.settleBoard()
	m.opening, m.judging = nil, false
	slices.Sort(o.Ignored)
	o.Replanned, o.Retime = distinct(o.Replanned), distinct(o.Retime)
	return *o
}

func distinct(workers []*model.Worker) []*model.Worker {
	slices.SortFunc(workers, byWorkerID)
	return slices.Compact(workers)
}

// Follow starts a shard's next round, as the whole market began it.
func (m *Market) Follow(now model.Time, s *model.Settings, o *Opening, arrivals []Arrival, reports ...Report) {
	m.opening = o
	m.enter(now, s)
	m.take(arrivals, reports)
	m.passTime()
	for i := range o.Revoked {
		m.followRevocation(o.Revoked[i].Task)
	}
	for i := range o.Reopened {
		m.putPending(o.Reopened[i])
	}
	m.followCourses(o.Courses)
	m.settleBoard()
	m.opening = nil
}

// enter moves the market to a new round.
func (m *Market) enter(now model.Time, given *model.Settings) {
	s := *given
	if s.Rules = s.Rules.Number(); s != m.settings {
		m.changeSettings(&s)
	}
	m.round, m.now = m.round+1, now
	horizon := now - model.Time(s.Remember.Milliseconds())
	for _, t := range m.traces() {
		t.forget(horizon, m.journal)
	}
}

func (m *Market) changeSettings(s *model.Settings) {
	if s.Algorithm != m.settings.Algorithm {
		for shard := range m.memory {
			m.remember(shard, nil)
		}
	}
	if m.settings.Rules.Before(model.Rules2) && !s.Rules.Before(model.Rules2) {
		m.leaveRules1()
	}
	m.expiries.each(model.Never, m.refreshTask)
	for w := range m.workers.all() {
		w.terms, w.Network = 0, s.Network // its next event is decoded, since the defaults may have changed
	}
	m.settings = *s
}

// passTime ends the stops that are over.
func (m *Market) passTime() {
	for m.stopEnds.next() <= m.now {
		w := m.stopEnds.pop()
		m.finishStops(w, m.now)
		m.changed(w)
	}
}

// settleBoard takes off the board whoever and whatever is past its time.
func (m *Market) settleBoard() {
	for m.departures.next() < m.now {
		w := m.departures.pop()
		if w.LeavesAt < m.now {
			m.depart(w)
		}
		m.file(w)
	}
	// A stop that ends within rounding of now is neither clearly held nor clearly done, so its worker sits this round out.
	m.stopEnds.each(m.now+3, func(w *worker) { m.setOpen(w, false) })
	for grace := min(graceMs, model.Time(m.settings.Remember.Milliseconds())); m.retirements.next()+grace < m.now; {
		m.retire(m.retirements.pop())
	}
	m.expiries.each(m.now, func(t *task) {
		m.due = append(m.due, t)
		if t.ExpiresAt < m.now {
			m.taskIndex.setOpen(t, false)
		}
	})
}

func byTaskID(a, b *model.Task) int     { return strings.Compare(a.ID, b.ID) }
func byWorkerID(a, b *model.Worker) int { return strings.Compare(a.ID, b.ID) }
