package totp

import (
	"cmp"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/internal/cover"
	"github.com/muster-dispatch/muster/algorithms/internal/queue"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// RSP is the Rarest Skill Priority algorithm (Algorithm 1): skill by skill, the
// rarest first, tasks get the workers with the most satisfaction for each km.
// Tasks that are left uncovered at the end release their members.
func RSP(r *model.Round) (model.Proposal, error) {
	d := draft.New(r)
	p := planner{round: r, plans: newPlans(r), heap: queue.New(compareEntries), teamOf: map[*model.Task]*team{}, stops: map[*model.Worker]int{}}
	for _, t := range r.ActiveTasks() {
		if o := d.Open(t); o.Ready {
			m := &team{Crew: cover.NewCrew(t), task: t, opening: o}
			p.teams, p.teamOf[t] = append(p.teams, m), m
		}
	}
	if len(p.teams) == 0 {
		return model.Proposal{}, nil
	}
	for skill, teams := range rarestFirst(r.Workers(), p.teams) {
		p.staff(skill, teams)
	}
	slices.SortStableFunc(p.teams, func(a, b *team) int { return cmp.Compare(a.opening.Earliest, b.opening.Earliest) })
	for _, m := range p.teams {
		if m.Complete() {
			d.Assign(m.task, m.Members)
		}
	}
	return d.Proposal(), nil
}

type planner struct {
	round  *model.Round
	plans  plans
	heap   *queue.Queue[*entry]
	teams  []*team // by task id
	teamOf map[*model.Task]*team
	stops  map[*model.Worker]int // how many this round has given each
}

// team is a task and the members that it has so far.
type team struct {
	*cover.Crew
	task    *model.Task
	opening draft.Opening // from the first member on, of a copy of the task whose start is fixed

	best *entry // nil outside the heap; no worker's pair is better, though this one may have gone stale
}

// anybody stands for the need of a task with no skills.
var anybody model.Skill

func (m *team) wants(skill model.Skill) bool {
	return !m.Full() && (m.Wants(skill) || skill == anybody && len(m.task.Needs) == 0 && !m.Complete())
}

// staff is lines 5-14, for one skill.
func (p *planner) staff(skill model.Skill, teams []*team) {
	for _, m := range teams {
		p.push(m, skill)
	}
	for p.heap.Len() > 0 {
		e := p.heap.Pop()
		m, w := e.team, e.pair.Worker
		if m.best != e {
			continue
		}
		if m.best = nil; e.pair.stops == p.stops[w] {
			if !p.join(m, e.pair.Candidate) {
				continue
			}
			p.update(w, skill)
		}
		p.push(m, skill) // its pair was stale, or it may want the skill twice
	}
}

// push is lines 6-7.
func (p *planner) push(m *team, skill model.Skill) {
	if !m.wants(skill) {
		return
	}
	mask := m.task.Mask
	if skill != anybody {
		mask = model.MaskOf(skill)
	}
	var best pair
	for w := range p.round.WorkersInReach(m.task, mask) {
		if next, ok := p.pair(w, m, skill); ok && (best.Worker == nil || next.beats(best)) {
			best = next
		}
	}
	if best.Worker != nil {
		p.enter(m, best)
	}
}

func (p *planner) enter(m *team, best pair) {
	m.best = &entry{m, best}
	p.heap.Push(m.best)
}

// update is line 13, for the pairs that a worker's new stop has made better. Those
// that it has made worse are found out when they reach the top.
func (p *planner) update(w *model.Worker, skill model.Skill) {
	if p.plans.Room(w) == 0 {
		return
	}
	for t := range p.round.NearestTasks(w.Origin, w.RadiusKm+model.SlackKm, w.Mask) {
		if m := p.teamOf[t]; m != nil && m.best != nil {
			if next, ok := p.pair(w, m, skill); ok && next.beats(m.best.pair) {
				p.enter(m, next)
			}
		}
	}
}

// join is lines 11-12.
func (p *planner) join(m *team, c cover.Candidate) bool {
	first, start := len(m.Members) == 0, c.Start.From
	if skills, _ := m.Gain(c); first && skills < m.Len() && start < c.Start.To {
		start = min(c.Start.To, max(start, p.lastToCome(m)))
	}
	if !p.plans.add(c.Worker, m.task, start) {
		return false
	}
	if first {
		fixed := *m.task
		fixed.StartBy = start
		m.opening.Task, m.opening.Earliest = &fixed, start
	}
	m.Join(c)
	p.stops[c.Worker]++
	return true
}

// lastToCome is when the last worker who might join could start. The paper's
// tasks come with a slot; one with a window gets this one, to shut out as few
// workers as it can. The finished crew still starts as soon as it is there.
func (p *planner) lastToCome(m *team) model.Time {
	last := model.Always
	for w := range p.round.WorkersInReach(m.task, m.task.Mask) {
		if skills, _ := m.Offer(w); skills == 0 {
			continue
		}
		if slot, ok := p.plans.Offer(w, m.opening); ok {
			last = max(last, slot.Earliest)
		}
	}
	return last
}
