// Package merge combines proposals that may want the same workers into one that
// keeps the rules. It is the merge of g-D&C (MS-SC, Fig. 8), and serves both
// that algorithm's subproblems and a market's shards.
//
// Work that nobody contests is taken over as proposed, and a worker with room
// keeps both sides' stops. Otherwise the side that loses less gives the worker
// up: it takes substitutes from among the workers whom no proposal wants, or
// loses its task, and that task's dependents with it.
//
// Conflicts are settled on paper first, and only then are the changed crews put
// to the draft. So a task leaves the draft at most once, however many of its
// prerequisites change hands, and the draft has the last word on every rule.
//
// Merge keeps no state, and its result depends only on the round and on the
// proposals in their order.
package merge

import (
	"cmp"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/internal/cover"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// Result is a merged round.
type Result struct {
	Draft     *draft.Draft
	Contested []*model.Task // by id: the tasks whose crew was changed or taken away
	Conflicts []Conflict    // by worker id: one for each worker whom several proposals wanted
}

// Conflict is a worker whom several proposals wanted. Winner and Loser come from different proposals, and neither is nil.
type Conflict struct {
	Worker        *model.Worker
	Winner, Loser *model.Task
	Substituted   bool // the loser is assigned, without the worker
	Shared        bool // the worker had room for both, so the loser lost nothing
}

// Merge combines proposals that each keep the rules. Substitutes come from the
// round's board, so for shards it should be the whole market's.
func Merge(r *model.Round, proposals []model.Proposal) Result {
	d, left := draft.Load(r, proposals...)
	if len(left) == 0 {
		return Result{Draft: d}
	}
	m := newMerger(r, d, proposals)
	m.share()
	for _, side := range m.sides {
		m.reconcile(side)
	}
	m.placeWaiting()
	return Result{d, m.contested(), m.conflicts()}
}

type merger struct {
	round *model.Round
	draft *draft.Draft
	empty *draft.Draft // says what a worker could do for a task if it were given no other

	sides   [][]*claim // one for each proposal
	claims  map[string]*claim
	holders map[*model.Worker][]*claim // those not lost whose crew has the worker, by side
	solver  cover.Solver
}

// share lets workers with room take the stops of later sides as well.
func (m *merger) share() {
	for _, c := range m.waiting() {
		m.draft.Assign(c.task, c.crew)
	}
}

// reconcile is Fig. 8. It merges one side, I_p(s), into those before it, I_p.
func (m *merger) reconcile(side []*claim) {
	type conflict struct {
		worker *model.Worker
		travel model.Money
	}
	var conflicts []conflict // W_c, line 1
	for _, c := range side {
		for _, member := range c.crew {
			if w := member.Worker; m.holders[w][0].side < c.side {
				slot, _ := m.slot(c, w)
				conflicts = append(conflicts, conflict{w, w.TravelPay(slot.Km)})
			}
		}
	}
	slices.SortFunc(conflicts, func(a, b conflict) int { // line 3
		return cmp.Or(cmp.Compare(b.travel, a.travel), strings.Compare(a.worker.ID, b.worker.ID))
	})
	for _, c := range conflicts {
		m.resolve(c.worker, side[0].side)
	}
}

// resolve is lines 4 to 11 of Fig. 8, for one worker.
func (m *merger) resolve(w *model.Worker, side int) {
	var earlier, later []*claim
	for _, c := range m.holders[w] {
		if c.side < side {
			earlier = append(earlier, c)
		} else if c.side == side {
			later = append(later, c)
		}
	}
	if len(earlier) == 0 || len(later) == 0 {
		return // one side has since lost its task
	}
	full := len(w.Stops)+len(earlier)+len(later) > w.MaxTasks
	earlierOut, laterOut := m.shutOut(w, earlier, full), m.shutOut(w, later, full)

	// A side whose stops all fit already needs the other to give up only those that do not.
	switch {
	case len(earlierOut) == 0 && len(laterOut) == 0:
		return
	case len(earlierOut) == 0:
		later = laterOut
	case len(laterOut) == 0:
		earlier = earlierOut
	}
	mine, theirs := m.weigh(w, later), m.weigh(w, earlier)
	if cmp.Or(cmp.Compare(theirs.loss, mine.loss), strings.Compare(later[0].task.ID, earlier[0].task.ID)) > 0 {
		m.concede(mine)
	} else {
		m.concede(theirs)
	}
}

// shutOut lists the claims for which a worker's plan has no place as the draft stands.
func (m *merger) shutOut(w *model.Worker, claims []*claim, full bool) []*claim {
	return slices.DeleteFunc(slices.Clone(claims), func(c *claim) bool {
		if m.draft.Has(c.task) {
			return true
		}
		_, fits := m.draft.Offer(w, m.draft.Open(c.task))
		return fits && !full
	})
}

// concession is what it would take for some claims to give a worker up.
type concession struct {
	worker *model.Worker
	claims []*claim
	crews  [][]model.Member // for each claim, its crew without the worker; nil if it has none
	loss   model.Money      // the reduction of the score
}

func (m *merger) weigh(w *model.Worker, claims []*claim) concession {
	k := concession{worker: w, claims: claims}
	for _, c := range claims {
		crew, loss := m.without(c, w)
		k.crews, k.loss = append(k.crews, crew), k.loss+loss
	}
	return k
}

// without gives a claim's best crew that lacks a worker, or nil if it had better be lost, and what that costs.
func (m *merger) without(c *claim, w *model.Worker) ([]model.Member, model.Money) {
	crew := m.substitute(c, func(member *model.Worker) bool { return member == w })
	if crew == nil {
		return nil, m.stake(c)
	}
	after := m.utility(c, crew)
	loss := m.utility(c, c.crew) - after
	if after < 0 && m.stake(c) < loss {
		return nil, m.stake(c)
	}
	return crew, loss
}

func (m *merger) concede(k concession) {
	for i, c := range k.claims {
		if c.crew == nil {
			continue // it went with a prerequisite
		}
		crew := k.crews[i]
		if i > 0 {
			crew, _ = m.without(c, k.worker) // the claim before may have taken its substitutes
		}
		c.conceded = append(c.conceded, k.worker)
		if crew == nil {
			m.lose(c)
		} else {
			m.recrew(c, crew)
		}
	}
}

// placeWaiting is line 13 of Fig. 8. A crew can still be refused here, if a
// prerequisite now ends later or a shared route is too tight; it then gets one
// chance to replace the members who stand in its way.
func (m *merger) placeWaiting() {
	for _, c := range m.waiting() {
		if c.crew == nil || m.draft.Assign(c.task, c.crew) {
			continue
		}
		opening := m.draft.Open(c.task)
		crew := m.substitute(c, func(w *model.Worker) bool {
			_, fits := m.draft.Offer(w, opening)
			return !fits || len(m.draft.Given(w)) > 0
		})
		if crew == nil {
			m.lose(c)
			continue
		}
		if m.recrew(c, crew); !m.draft.Assign(c.task, crew) {
			m.lose(c)
		}
	}
}
