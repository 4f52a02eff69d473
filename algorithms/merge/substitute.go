package merge

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/internal/cover"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// For each skill to be replaced, the search for substitutes takes the nearest
// maxCandidates who are free and in time, and gives up after passing maxPassed
// others. So its cost does not grow with the number of workers in reach.
const (
	maxCandidates = 24
	maxPassed     = 8192
)

// vacancy is what members who leave a crew leave undone.
type vacancy struct {
	claim  *claim
	kept   []model.Member
	needs  []int      // indexes into the task's needs
	starts cover.Span // those that suit the members kept
}

// substitute gives a claim's crew with some members replaced by the best
// workers who are not taken, or nil if it finds none within the budget.
func (m *merger) substitute(c *claim, leaves func(*model.Worker) bool) []model.Member {
	v := m.vacate(c, leaves)
	if len(v.needs) == 0 && len(v.kept) > 0 {
		return m.affordable(c, v.kept)
	}
	if len(v.kept) == c.task.MaxCrew {
		return nil
	}
	candidates := m.candidates(v)
	best := m.fill(v, candidates)
	if chargeForDislike(c.task, candidates) {
		if keen := m.fill(v, candidates); keen != nil && (best == nil || m.utility(c, keen) > m.utility(c, best)) {
			return keen
		}
	}
	return best
}

// vacate takes members out of a copy of the crew, and hands their needs to those who stay wherever it can.
func (m *merger) vacate(c *claim, leaves func(*model.Worker) bool) vacancy {
	v := vacancy{claim: c, starts: cover.Span{From: model.Always, To: model.Never}}
	for _, member := range c.crew {
		if leaves(member.Worker) {
			v.needs = append(v.needs, member.Needs...)
			continue
		}
		v.kept = append(v.kept, model.Member{Worker: member.Worker, Needs: slices.Clone(member.Needs)})
		if slot, ok := m.slot(c, member.Worker); ok {
			v.starts = v.starts.Meet(cover.Span{From: slot.Earliest, To: slot.Latest})
		}
	}
	v.needs = slices.DeleteFunc(v.needs, func(need int) bool { return handOver(c.task, need, v.kept) })
	return v
}

// handOver gives a need to the member who charges least for it, if any can take it.
func handOver(t *model.Task, need int, crew []model.Member) bool {
	skill := t.Needs[need].Skill
	var taker *model.Member
	var least model.Money
	for i := range crew {
		fee, has := crew[i].Worker.Fee(skill)
		using := slices.ContainsFunc(crew[i].Needs, func(other int) bool { return t.Needs[other].Skill == skill })
		if has && !using && (taker == nil || fee < least) {
			taker, least = &crew[i], fee
		}
	}
	if taker != nil {
		taker.Needs = append(taker.Needs, need)
	}
	return taker != nil
}

// candidates finds the workers who might fill a vacancy.
func (m *merger) candidates(v vacancy) []cover.Candidate {
	t := v.claim.task
	if len(v.needs) == 0 {
		return m.nearest(nil, v, t.Mask, func(*model.Worker) bool { return true })
	}
	var found []cover.Candidate
	for _, need := range v.needs {
		skill := t.Needs[need].Skill
		found = m.nearest(found, v, model.MaskOf(skill), func(w *model.Worker) bool {
			_, has := w.Fee(skill)
			return has
		})
	}
	return found
}

// nearest adds to found the nearest able workers who are free and could start with the members kept.
func (m *merger) nearest(found []cover.Candidate, v vacancy, mask model.Mask, able func(*model.Worker) bool) []cover.Candidate {
	t, opening := v.claim.task, m.opening(v.claim)
	enough, passed := len(found)+maxCandidates, 0
	for w := range m.round.NearestWorkers(t, mask) {
		if len(found) == enough || passed == maxPassed {
			break
		}
		passed++
		if m.taken(w) || !able(w) || slices.ContainsFunc(found, func(k cover.Candidate) bool { return k.Worker == w }) {
			continue
		}
		k, ok := cover.Bid(m.empty, w, opening)
		if k.Start = k.Start.Meet(v.starts); ok && !k.Start.Empty() && k.Cost <= t.Budget {
			found, passed = append(found, k), passed-1
		}
	}
	return found
}

// chargeForDislike raises each candidate's cost by what its satisfaction falls
// short of the keenest's, and reports whether that changed any.
func chargeForDislike(t *model.Task, candidates []cover.Candidate) (changed bool) {
	var keenest model.Money
	for i, k := range candidates {
		if s := k.Worker.Satisfaction(t); i == 0 || s > keenest {
			keenest = s
		}
	}
	for i, k := range candidates {
		short := keenest - k.Worker.Satisfaction(t)
		candidates[i].Cost, changed = k.Cost+short, changed || short > 0
	}
	return changed
}

// fill completes the crew with the cheapest cover of the vacancy.
func (m *merger) fill(v vacancy, candidates []cover.Candidate) []model.Member {
	t := v.claim.task
	rest := model.Task{MaxCrew: t.MaxCrew - len(v.kept)}
	for _, need := range v.needs {
		rest.Needs = append(rest.Needs, t.Needs[need])
	}
	m.solver.Reset(&rest)
	for _, k := range candidates {
		m.solver.Add(k)
	}
	substitutes := m.solver.Cheapest().Crew
	if substitutes == nil {
		return nil
	}
	for _, member := range substitutes {
		for i, need := range member.Needs {
			member.Needs[i] = v.needs[need]
		}
	}
	return m.affordable(v.claim, slices.Concat(v.kept, substitutes))
}

func (m *merger) affordable(c *claim, crew []model.Member) []model.Member {
	if m.pay(c, crew) > c.task.Budget {
		return nil
	}
	return crew
}
