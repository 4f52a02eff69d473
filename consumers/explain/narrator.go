package explain

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/diagnose"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

// maxSentences bounds a story. Past it the middle is left out.
const maxSentences = 200

// narrator takes a market through its rounds, and writes down what happens to one task.
type narrator struct {
	Task
	whole   *state.Market
	started bool
	leftOut int

	ahead  []state.Arrival // the task's events that are waiting for their time
	rivals rivals
	start  model.Time // while it is assigned
}

func newNarrator(id string, whole *state.Market) *narrator {
	return &narrator{Task: Task{ID: id}, whole: whole}
}

func (n *narrator) say(sentences ...string) {
	n.Story = append(n.Story, sentences...)
	if over := len(n.Story) - maxSentences; over > 0 {
		n.Story, n.leftOut = slices.Delete(n.Story, maxSentences/2, maxSentences/2+over), n.leftOut+over
	}
}

// introduce says what the market knew before the first round that is told.
func (n *narrator) introduce() {
	if n.started {
		return
	}
	n.started = true
	t, status, at := n.whole.FindTask(n.ID)
	if n.Status = status; status == "" {
		return
	}
	n.say(fmt.Sprintf("Before this story begins, at %s, it %s.", clock(n.whole.Now()), standing(status, at)))
	if t != nil {
		n.describe(t)
		n.say(termsSentence(t))
		n.start = t.Start
	}
}

func (n *narrator) round(now model.Time, s *model.Settings, arrivals []state.Arrival, outcome *state.Outcome) error {
	n.introduce()
	for i := range arrivals {
		if a := &arrivals[i]; a.ID == n.ID && a.Type != schemas.WorkerEvent && a.Type != schemas.WorkerLeft {
			n.ahead = append(n.ahead, *a)
		}
	}
	opening := n.whole.Begin(now, s, arrivals)
	n.tellEvents(s, &opening)
	// Between these two the market is as the reconciler saw it when it gave its reasons.
	if err := n.whole.Assign(outcome); err != nil {
		return err
	}
	n.tellDecisions(outcome.Decisions)
	if err := n.whole.Finish(outcome); err != nil {
		return err
	}
	n.noteStatus()
	return nil
}

func (n *narrator) tellEvents(s *model.Settings, o *state.Opening) {
	slices.SortStableFunc(n.ahead, func(a, b state.Arrival) int { return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(a.Type, b.Type)) })
	n.ahead = slices.DeleteFunc(n.ahead, func(a state.Arrival) bool {
		_, ignored := slices.BinarySearch(o.Ignored, a.Source)
		refusal := slices.IndexFunc(o.Refused, func(r state.Refusal) bool { return r.Source == a.Source })
		switch {
		case refusal >= 0:
			n.say(fmt.Sprintf("Its %s event of %s was rejected: %s.", a.Type, clock(a.Time), o.Refused[refusal].Detail))
		case ignored:
			n.say(fmt.Sprintf("Its %s event of %s was ignored: it was a repeat, was out of date, or came after the task was settled.", a.Type, clock(a.Time)))
		case a.Time > n.whole.Now():
			return false
		case a.Type == schemas.TaskEvent:
			t := model.NewTask(&a.Event, s)
			n.say(eventSentence(&a.Event, n.Terms != nil), termsSentence(&t))
			n.describe(&t)
		default:
			n.say(eventSentence(&a.Event, false))
		}
		return true
	})
}

func (n *narrator) tellDecisions(decisions []schemas.Decision) {
	t, status, _ := n.whole.FindTask(n.ID)
	board := n.whole.Problem()
	if status == state.Pending {
		n.rivals = n.rivals.note(board, t, decisions)
	}
	for i := range decisions {
		d := &decisions[i]
		if d.Task != n.ID {
			continue
		}
		n.say(decisionSentences(d)...)
		n.Reason, n.Crew, n.Start, n.End = "", nil, "", ""
		switch {
		case t == nil:
		case d.Type == schemas.Assigned:
			n.say(prerequisitesMet(board, t)...)
			n.say(nextBestSentence(board, t, d))
			n.start = d.Start
		case d.Type == schemas.Expired:
			if n.Reason = d.Reason; d.Reason != schemas.ReasonDependencyCycle {
				n.say(facts(n.whole, t, diagnose.Explain(board, t), n.rivals)...)
			}
		}
	}
}

// noteStatus follows the task between rounds.
func (n *narrator) noteStatus() {
	t, status, _ := n.whole.FindTask(n.ID)
	if status == "" { // not yet known, or forgotten
		return
	}
	switch status {
	case state.Pending:
		board := n.whole.Problem()
		if f := diagnose.Task(board, t); f.Reason != n.Reason {
			n.Reason = f.Reason
			n.say(fmt.Sprintf("At %s it was left waiting: %s.", clock(board.Now), whyWaiting(board, t, f)))
		}
	case state.Assigned:
		if t.Start != n.start {
			n.start = t.Start
			n.say(fmt.Sprintf("At %s its start was moved to %s.", clock(n.whole.Now()), clock(t.Start)))
		}
	case state.Cancelled:
		n.Reason = ""
	case state.Done, state.Expired:
	}
	if status != state.Pending {
		n.rivals = nil
	}
	if n.Status = status; t != nil {
		n.describe(t)
	}
}

// conclude gives the story, or nil if there is none.
func (n *narrator) conclude() *Task {
	n.introduce()
	for i := range n.ahead {
		n.say(fmt.Sprintf("Its %s event of %s is waiting for its time.", n.ahead[i].Type, clock(n.ahead[i].Time)))
	}
	if len(n.Story) == 0 {
		return nil
	}
	switch t, status, _ := n.whole.FindTask(n.ID); {
	case status == state.Pending:
		var present []string
		n.Reason, present = waiting(n.whole, t, n.rivals)
		n.say(present...)
	case n.Status == "":
		n.Status = Unknown
	}
	if n.leftOut > 0 {
		n.Story = slices.Insert(n.Story, maxSentences/2, fmt.Sprintf("(%d sentences are left out here.)", n.leftOut))
	}
	return &n.Task
}
