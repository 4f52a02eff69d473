package merge

import (
	"cmp"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// maxStake is the most tasks counted in what losing one would cost. It keeps
// conflicts along a very long chain of prerequisites from taking quadratic time.
const maxStake = 256

// claim is a proposed assignment on its way through the merge. It is in the draft, waiting for it, or lost.
type claim struct {
	task     *model.Task
	side     int
	start    model.Time     // as proposed
	proposed []model.Member // the crew as proposed
	crew     []model.Member // nil once the claim is lost

	dependents []*claim
	conceded   []*model.Worker
}

func newMerger(r *model.Round, d *draft.Draft, proposals []model.Proposal) *merger {
	m := &merger{
		round: r, draft: d, empty: draft.New(r),
		sides: make([][]*claim, len(proposals)), claims: map[string]*claim{}, holders: map[*model.Worker][]*claim{},
	}
	for side, p := range proposals {
		for _, a := range p.Assignments {
			if m.claims[a.Task.ID] != nil {
				continue
			}
			c := &claim{task: a.Task, side: side, start: a.Start, proposed: a.Crew}
			m.sides[side], m.claims[a.Task.ID] = append(m.sides[side], c), c
			m.hold(c, a.Crew)
		}
	}
	for _, c := range slices.Concat(m.sides...) {
		for _, id := range c.task.DependsOn {
			if first := m.claims[id]; first != nil {
				first.dependents = append(first.dependents, c)
			}
		}
	}
	return m
}

// hold changes a claim's crew on paper.
func (m *merger) hold(c *claim, crew []model.Member) {
	for _, member := range c.crew {
		m.holders[member.Worker] = slices.DeleteFunc(m.holders[member.Worker], func(k *claim) bool { return k == c })
	}
	c.crew = crew
	for _, member := range crew {
		holders := m.holders[member.Worker]
		at, _ := slices.BinarySearchFunc(holders, c.side+1, func(k *claim, side int) int { return k.side - side })
		m.holders[member.Worker] = slices.Insert(holders, at, c)
	}
}

func (m *merger) taken(w *model.Worker) bool { return len(m.holders[w]) > 0 }

// recrew gives a claim another crew. It then waits for the draft, as do the tasks that cannot stay there without it.
func (m *merger) recrew(c *claim, crew []model.Member) {
	m.draft.Unassign(c.task)
	m.hold(c, crew)
}

// lose drops a claim and its dependents, which frees their members.
func (m *merger) lose(c *claim) {
	m.recrew(c, nil)
	for _, next := range c.dependents {
		if next.crew != nil {
			m.lose(next)
		}
	}
}

// waiting lists the claims that are neither lost nor in the draft: by side, then by start, and each after its prerequisites.
func (m *merger) waiting() []*claim {
	var order []*claim
	seen := map[*claim]bool{}
	var visit func(c *claim)
	visit = func(c *claim) {
		if c == nil || c.crew == nil || m.draft.Has(c.task) || seen[c] {
			return
		}
		seen[c] = true
		for _, id := range c.task.DependsOn {
			visit(m.claims[id])
		}
		order = append(order, c)
	}
	for _, side := range m.sides {
		for _, c := range slices.SortedStableFunc(slices.Values(side), func(a, b *claim) int { return cmp.Compare(a.start, b.start) }) {
			visit(c)
		}
	}
	return order
}

// opening is when a claim's task could start, with the prerequisites that still wait for the draft ending as proposed.
func (m *merger) opening(c *claim) draft.Opening {
	o := m.draft.Open(c.task)
	if m.round.Settings.Dependencies == model.AfterFinished {
		for _, id := range c.task.DependsOn {
			if first := m.claims[id]; first != nil && !m.draft.Has(first.task) {
				o.Earliest = max(o.Earliest, first.start+first.task.DurationMs)
			}
		}
	}
	return o
}

// slot is where a claim's task would go if it were the worker's only new stop:
// the shortest slot that allows the proposed start, or else the shortest of all.
func (m *merger) slot(c *claim, w *model.Worker) (draft.Slot, bool) {
	slots := m.empty.Slots(nil, w, m.opening(c))
	misses := func(s draft.Slot) bool { return c.start < s.Earliest || c.start > s.Latest }
	if slices.ContainsFunc(slots, func(s draft.Slot) bool { return !misses(s) }) {
		slots = slices.DeleteFunc(slots, misses)
	}
	if len(slots) == 0 {
		return draft.Slot{}, false
	}
	return slices.MinFunc(slots, func(a, b draft.Slot) int { return cmp.Compare(a.Km, b.Km) }), true
}

// pay estimates a crew's pay. It is exact unless a member has other new stops.
func (m *merger) pay(c *claim, crew []model.Member) model.Money {
	var pay model.Money
	for _, member := range crew {
		slot, _ := m.slot(c, member.Worker)
		pay += member.Worker.TravelPay(slot.Km) + member.Fees(c.task)
	}
	return pay
}

func (m *merger) utility(c *claim, crew []model.Member) model.Money {
	utility := c.task.Budget - m.pay(c, crew)
	for _, member := range crew {
		utility += member.Worker.Satisfaction(c.task)
	}
	return utility
}

// stake is the utility that would go if a claim were lost: its own and its dependents'.
func (m *merger) stake(c *claim) model.Money {
	var total model.Money
	going := []*claim{c}
	for i := 0; i < len(going); i++ {
		total += m.utility(going[i], going[i].crew)
		for _, next := range going[i].dependents {
			if next.crew != nil && len(going) < maxStake && !slices.Contains(going, next) {
				going = append(going, next)
			}
		}
	}
	return total
}
