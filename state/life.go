package state

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
)

// phase is where a task is in its life. The first five are stored, in traces, so their numbers must stay.
type phase uint8

const (
	unknown   phase = iota // no task event has named it, or it has been forgotten
	expired                // its time ran out while it was pending
	cancelled              // an event withdrew it
	ended                  // its planned end has passed, and nobody has reported it complete
	completed              // an event reported it complete

	pending  // it waits for a crew
	assigned // it has a crew, and its start is still to come
	started  // its planned start has passed

	// These three exist only for an event that is being applied.
	recalled       // an earlier event of this round called off its assignment; the round will revoke it, and make it pending
	withdrawn      // an earlier event of this round cancelled it; the round will revoke it, and let it go
	completedSince // it was reported complete, but as of a time later than the event's

	phases
)

// trigger is something that can move a task from one phase to another.
type trigger uint8

const (
	onTask                trigger = iota // a task event
	onCancel                             // task_cancelled
	onComplete                           // task_completed
	onMemberDecline                      // task_declined by a member of its crew
	onOtherDecline                       // task_declined by anyone else
	onMemberLeft                         // worker_left by a member of its crew
	onPrerequisiteRevoked                // a task that it depends on is being revoked
	onAssign                             // a round gives it a crew
	onExpire                             // a round gives up on it

	triggers
)

// transition is what a trigger does to a task in some phase. The zero transition does nothing.
type transition struct {
	to phase
	// effect makes the move. The whole market and the shards both run it, but for a refused event only the whole market does.
	effect func(m *Market, e taskEvent, to phase)
	// refusal, if set, sends the event to rejected with this reason. It is logged and audited, so its words are part of the rules.
	refusal string
}

type lifeTable [phases][triggers]transition

// life is a task's life under the newest rules. Repeated and superseded events never reach it: see judgeTaskEvent.
var life = lifeTable{
	unknown: {
		onTask:         {to: pending, effect: (*Market).open},
		onCancel:       {to: cancelled, effect: (*Market).letGo},
		onComplete:     {to: completed, effect: (*Market).letGo},
		onOtherDecline: {to: unknown, effect: (*Market).noteDecline},
	},
	pending: {
		onTask:         {to: pending, effect: (*Market).open},
		onCancel:       {to: cancelled, effect: (*Market).letGo},
		onComplete:     {to: completed, effect: (*Market).letGo},
		onOtherDecline: {to: pending, effect: (*Market).noteDecline},
		onAssign:       {to: assigned},
		onExpire:       {to: expired},
	},
	assigned: {
		onTask:                {refusal: "the task is assigned, so its terms can no longer change"},
		onCancel:              {to: withdrawn, effect: (*Market).recall},
		onComplete:            {to: completed, effect: (*Market).complete},
		onMemberDecline:       {to: recalled, effect: (*Market).recallDeclined},
		onOtherDecline:        {to: assigned, effect: (*Market).noteDecline},
		onMemberLeft:          {to: recalled, effect: (*Market).recall},
		onPrerequisiteRevoked: {to: recalled, effect: (*Market).recall},
	},
	started: {
		onTask:          {refusal: "the task has started, so its terms can no longer change"},
		onCancel:        {to: withdrawn, effect: (*Market).recall},
		onComplete:      {to: completed, effect: (*Market).complete},
		onMemberDecline: {to: recalled, effect: (*Market).recallDeclined},
		onOtherDecline:  {to: started, effect: (*Market).noteDecline},
	},
	recalled: {
		onTask:                {to: recalled, effect: (*Market).keepTerms},
		onCancel:              {to: withdrawn, effect: (*Market).recall},
		onComplete:            {to: completed, effect: (*Market).completeAfterAll},
		onMemberDecline:       {to: recalled, effect: (*Market).noteDecline},
		onOtherDecline:        {to: recalled, effect: (*Market).noteDecline},
		onPrerequisiteRevoked: {to: recalled, effect: (*Market).backdate},
	},
	withdrawn: {
		onTask:                {refusal: whyCancelled},
		onComplete:            {to: withdrawn, effect: (*Market).completeWithdrawn},
		onMemberDecline:       {refusal: whyCancelled},
		onOtherDecline:        {refusal: whyCancelled},
		onPrerequisiteRevoked: {to: withdrawn, effect: (*Market).backdate},
	},
	ended: {
		onTask:          {refusal: whyEnded},
		onCancel:        {refusal: whyEnded},
		onComplete:      {to: completed, effect: (*Market).complete},
		onMemberDecline: {refusal: whyEnded},
		onOtherDecline:  {refusal: whyEnded},
	},
	completed: {
		onTask:          {refusal: whyCompleted, effect: (*Market).noteOvertaken},
		onCancel:        {refusal: whyCompleted},
		onMemberDecline: {refusal: whyCompleted},
		onOtherDecline:  {refusal: whyCompleted},
	},
	completedSince: {
		onTask:          {refusal: whyCompleted},
		onCancel:        {to: withdrawn, effect: (*Market).recall},
		onMemberDecline: {refusal: whyCompleted},
		onOtherDecline:  {refusal: whyCompleted},
	},
	cancelled: {
		onTask:          {refusal: whyCancelled, effect: (*Market).noteOvertaken},
		onComplete:      {refusal: whyCancelled},
		onMemberDecline: {refusal: whyCancelled},
		onOtherDecline:  {refusal: whyCancelled},
	},
	expired: {
		onTask:         {to: pending, effect: (*Market).open},
		onCancel:       {refusal: whyExpired, effect: (*Market).noteWithdrawal},
		onComplete:     {refusal: whyExpired, effect: (*Market).noteWithdrawal},
		onOtherDecline: {to: expired, effect: (*Market).noteDecline},
	},
}

const (
	whyEnded     = "the task has ended"
	whyCompleted = "the task was reported complete"
	whyCancelled = "the task was cancelled"
	whyExpired   = "the task has expired"
)

// phaseAt gives the phase of a task that the market holds, as of a time. It is the one place where the clock moves a task on.
func (t *task) phaseAt(at model.Time) phase {
	switch {
	case t.phase == completed && at < t.End:
		return completedSince
	case t.phase != assigned:
		return t.phase
	case at < t.Start:
		return assigned
	case at < t.End:
		return started
	default:
		return ended
	}
}

// done reports whether the phase is one of work that is over.
func (p phase) done() bool { return p == ended || p == completed }

// taskEvent is a trigger, together with the task that it meets.
type taskEvent struct {
	trigger trigger
	at      model.Time
	arrival *Arrival // nil if the trigger follows from an event about a worker or another task

	phase phase // the task's, as of at
	task  *task // nil unless the market holds the task
	trace trace // otherwise, what it remembers
}

// taskEventOf looks up the task that an event is about.
func (m *Market) taskEventOf(a *Arrival) taskEvent {
	e := taskEvent{at: a.Time, arrival: a, task: m.tasks.get(a.ID)}
	if e.task != nil {
		e.phase = m.phaseOf(e.task, a.Time)
	} else {
		e.trace = m.traceOf(a.ID)
		e.phase = e.trace.phase
	}
	switch {
	case a.Type == schemas.TaskEvent:
		e.trigger = onTask
	case a.Type == schemas.TaskCancelled:
		e.trigger = onCancel
	case a.Type == schemas.TaskCompleted:
		e.trigger = onComplete
	case e.task != nil && slices.Contains(e.task.Crew, a.DeclinedBy):
		e.trigger = onMemberDecline
	default:
		e.trigger = onOtherDecline
	}
	return e
}

// phaseOf is phaseAt with this round's revocations taken into account.
func (m *Market) phaseOf(t *task, at model.Time) phase {
	if r := m.revocations[t]; r != nil {
		return r.phase
	}
	return t.phaseAt(at)
}

// takeTaskEvent is the path of every event about a task.
func (m *Market) takeTaskEvent(a *Arrival) {
	if m.settings.Rules.Before(model.Rules2) {
		m.takeTaskEventUnderRules1(a)
		return
	}
	e := m.taskEventOf(a)
	if m.counts(a.Source, func() bool { return m.judgeTaskEvent(&e) }) {
		m.move(e)
	}
}

// fire gives a held task a trigger that follows from an event about something else.
func (m *Market) fire(t *task, trigger trigger, at model.Time) {
	m.move(taskEvent{trigger: trigger, at: at, task: t, phase: m.phaseOf(t, at)})
}

func (m *Market) move(e taskEvent) {
	if step := &m.life[e.phase][e.trigger]; step.effect != nil && step.refusal == "" {
		step.effect(m, e, step.to)
	}
}

// decide gives the phase to which a round's decision takes a task, and false if the task's phase does not allow it.
func (m *Market) decide(t *task, decision trigger) (phase, bool) {
	to := m.life[t.phase][decision].to
	return to, to != unknown
}
