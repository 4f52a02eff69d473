package model

import (
	"math"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/schemas"
)

// Worker is a worker's terms, with the market's defaults filled in, and its plan.
type Worker struct {
	ID       string
	Reported Time    // the time of its latest worker event
	Origin   Point   // where it was then; RadiusKm counts from here
	Dest     *Point  // nil if it stays put
	Network  Network // the market's; see Leg

	Skills      []Ability // distinct, by name
	Mask        Mask
	CostPerKm   Money
	SpeedKmh    float64
	RadiusKm    float64
	LeavesAt    Time
	FinishBy    Time // Never if there is no limit
	MaxTasks    int
	Preferences []schemas.Pair[Money]
	Meta        []schemas.Pair[string]

	// The worker set off from From at Since, with TravelKm (perhaps +Inf) left to
	// cover. PositionAt says where that has taken it.
	From     Point
	Since    Time
	TravelKm float64
	Stops    []*Task // unfinished, in order

	// These say what a task could have had of the worker in earlier rounds, and never affect an assignment.
	PlacedAt Time // since when its reports have found it standing at Origin, on the same terms
	Left     bool // it said that it was leaving, so it was gone by LeavesAt and not just after

	// Position reports move neither of these, except on one shard of several, which knows no better.
	Joined    Time // when its present spell of being available began
	IdleSince Time // when it last finished or lost a stop, or else Joined

	statedLeave Time
	statedKm    float64
}

// Update replaces the worker's position and terms with those of a worker event. It keeps the stops.
func (w *Worker) Update(e *schemas.Event, s *Settings) {
	var room [8]Ability
	terms, was, skills := e.Worker, *w, append(room[:0], w.Skills...)
	w.Dest = nil
	if terms.Dest.Space != 0 {
		dest := PointOf(terms.Dest)
		w.Dest = &dest
	}
	w.setSkills(terms)
	w.CostPerKm = terms.CostPerKm.Or(s.Defaults.CostPerKm)
	w.SpeedKmh = terms.SpeedKmh.Or(s.Defaults.SpeedKmh)
	w.RadiusKm = terms.RadiusKm.Or(s.Defaults.RadiusKm)
	w.FinishBy = terms.FinishBy.Or(Never)
	w.MaxTasks = terms.MaxTasks.Or(1)
	w.Preferences, w.Meta = byKey(terms.Preferences), byKey(terms.Meta)
	w.statedLeave, w.statedKm = terms.LeavesAt.Or(w.FinishBy), terms.TravelKm.Or(math.Inf(1))
	w.Move(e.Time, terms.Place, s)
	if was.Dest != nil || was.CostPerKm != w.CostPerKm || was.SpeedKmh != w.SpeedKmh || was.RadiusKm != w.RadiusKm ||
		was.FinishBy != w.FinishBy || was.MaxTasks != w.MaxTasks || !slices.Equal(skills, w.Skills) {
		w.PlacedAt = e.Time
	}
}

// Move is Update for an event that repeats the terms of the last Update, under the same settings.
func (w *Worker) Move(at Time, to schemas.Place, s *Settings) {
	origin := PointOf(to)
	standing := w.Reported != 0 && w.From == w.Origin && w.Dest == nil && len(w.Stops) == 0
	if !standing || origin != w.Origin || w.TravelKm != w.statedKm {
		w.PlacedAt = at
	}
	w.Reported, w.Origin, w.Network, w.Left = at, origin, s.Network, false
	if w.LeavesAt = w.statedLeave; w.LeavesAt == Never {
		w.LeavesAt = at + ms(s.Defaults.Shift)
	}
	w.LeavesAt = min(w.LeavesAt, at+ms(s.MaxWait))
	w.From, w.Since, w.TravelKm = w.Origin, at, w.statedKm
}

func (w *Worker) setSkills(terms *schemas.Worker) {
	// Most events are position reports that repeat the skills, so look before building.
	same := w.Mask != 0 && slices.EqualFunc(w.Skills, terms.Skills, func(a Ability, name string) bool { return a.Skill.Value() == name })
	if !same {
		w.Skills = slices.Grow(w.Skills[:0], len(terms.Skills))
		for _, name := range terms.Skills {
			w.Skills = append(w.Skills, Ability{Skill: SkillOf(name)})
		}
		slices.SortFunc(w.Skills, func(a, b Ability) int { return strings.Compare(a.Skill.Value(), b.Skill.Value()) })
		w.Skills = slices.Compact(w.Skills)
		w.Mask = WorkerMask(w.Skills)
	}
	for i := range w.Skills {
		w.Skills[i].Fee = 0
	}
	for _, fee := range terms.Fees {
		name := schemas.FoldSkill(fee.Key)
		if i := slices.IndexFunc(w.Skills, func(a Ability) bool { return a.Skill.Value() == name }); i >= 0 {
			w.Skills[i].Fee = fee.Value
		}
	}
}

// WorkerMask is the mask of a worker with these skills.
func WorkerMask(skills []Ability) Mask {
	mask := unskilled
	for _, a := range skills {
		mask |= MaskOf(a.Skill)
	}
	return mask
}

func byKey[V any](pairs []schemas.Pair[V]) []schemas.Pair[V] {
	order := func(a, b schemas.Pair[V]) int { return strings.Compare(a.Key, b.Key) }
	if !slices.IsSortedFunc(pairs, order) {
		pairs = slices.Clone(pairs)
		slices.SortStableFunc(pairs, order)
	}
	return pairs
}

// Fee gives the worker's fee for a skill, and whether it has the skill.
func (w *Worker) Fee(s Skill) (Money, bool) {
	for _, a := range w.Skills {
		if a.Skill == s {
			return a.Fee, true
		}
	}
	return 0, false
}

// Satisfaction is what the worker's preferences add to a task's utility.
func (w *Worker) Satisfaction(t *Task) Money {
	if len(w.Preferences) == 0 {
		return 0
	}
	for _, key := range [2]string{t.ID, t.Category} {
		i, ok := slices.BinarySearchFunc(w.Preferences, key, func(p schemas.Pair[Money], key string) int { return strings.Compare(p.Key, key) })
		if ok && key != "" {
			return w.Preferences[i].Value
		}
	}
	return 0
}

// TravelPay is what the worker is paid to cover km.
func (w *Worker) TravelPay(km float64) Money {
	const most = 1 << 53 // beyond every budget, yet a crew's sum cannot overflow
	return Money(min(most, float64(km*float64(w.CostPerKm))+0.5))
}
