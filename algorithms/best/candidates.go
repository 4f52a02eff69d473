package best

import (
	"iter"
	"math"
	"slices"
	"sync"

	"github.com/cespare/xxhash/v2"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/internal/crews"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// listing is a task's candidates. Each candidate's Worker is its own index, until the listings are joined into one problem.
type listing struct {
	crews.Task
	workers []*model.Worker // by candidate
	floor   float64         // as packing.Task's
	capped  bool            // the walk ended at its depth, with cheaper crews still likely further on
	routes  bool            // it met a worker who takes several tasks
	halted  bool            // it was given up, for one of the reasons in reach
	yielded bool            // and that reason was that most of its workers have routes
}

func (l *listing) cut() bool { return l.floor < math.Inf(1) }

// deepens reports whether a longer walk might find more candidates.
func (l listing) deepens() bool { return l.cut() && !l.halted }

func (l listing) clone() listing {
	l.Task, l.workers = l.Clone(), slices.Clone(l.workers)
	return l
}

// reach says how far to walk from a task in search of candidates, nearest first.
type reach struct {
	depth  int  // the most workers to look at, but for skills that still lack candidates
	least  int  // past this many, stop once workers are too far to be cheaper
	sample bool // add workers from all over the task's range to a list that is cut short
	idle   bool // look only at workers with no stop
	shared bool // halt at a worker who has stops: the draft is being read concurrently
	yields bool // halt once most of the workers so far have routes: package routes lists its own

	future *solver // if set, ask what the workers could do in its round, which is later
}

const (
	// spare is how many candidates each skill gets beyond its need, however far they are.
	spare = 2
	// Where crowd workers are within crowdKm of the same distance, nearness no longer tells them apart.
	crowd, crowdKm = 16, 0.001
	// mostSampled bounds the workers that addSample tries.
	mostSampled = 256
)

// lister makes listings. It holds scratch space, so each goroutine needs its own.
type lister struct {
	*solver
	nearest func(*model.Task, model.Mask) iter.Seq2[*model.Worker, float64]
	taken   func(*model.Worker) bool // if set, workers to pass over though the draft has room for them
	passed  int                      // workers passed over because they were taken

	reach
	draft.Opening
	listing
	lacking []int     // by skill: candidates still wanted
	lowest  []float64 // by skill: the least that a candidate asks for it alone
	offers  []crews.Offer
	slots   []draft.Slot
	finder  crews.Finder
}

var listers = sync.Pool{New: func() any { return new(lister) }}

func (s *solver) newLister() *lister {
	l := listers.Get().(*lister)
	l.solver, l.nearest, l.passed = s, s.round.NearestWorkers, 0
	l.finder.Steps = int(math.Ceil(sweepSteps * s.round.Settings.Effort))
	return l
}

func (l *lister) close() {
	l.solver, l.nearest, l.taken, l.Opening, l.reach = nil, nil, nil, draft.Opening{}, reach{}
	listers.Put(l)
}

// list finds a task's candidates. The listing is good until the next call; see clone.
func (l *lister) list(o draft.Opening, r reach) listing {
	l.start(o, r)
	if o.Earliest > o.Task.StartBy {
		return l.listing
	}
	frontierKm := l.walk()
	if l.cut() && !l.halted {
		l.fillSkills(frontierKm)
	}
	if l.cut() && !l.halted && r.sample {
		l.addSample(frontierKm)
	}
	return l.listing
}

func (l *lister) task() *model.Task { return l.Opening.Task }

func (l *lister) start(o draft.Opening, r reach) {
	l.reach, l.Opening = r, o
	task := crews.TaskOf(o.Task)
	task.Reuse(&l.listing.Task)
	l.listing = listing{Task: task, workers: l.workers[:0], floor: math.Inf(1)}
	l.lacking, l.lowest = l.lacking[:0], l.lowest[:0]
	for _, d := range task.Demand() {
		l.lacking, l.lowest = append(l.lacking, d+spare), append(l.lowest, math.Inf(1))
	}
}

// walk considers the nearest workers, and gives the distance at which it stopped.
func (l *lister) walk() (frontierKm float64) {
	t, walked, routed, costPerKm, nearestKm := l.task(), 0, 0, math.MaxFloat64, math.MaxFloat64
	for w, km := range l.nearest(t, t.Mask) {
		if !l.available(w) {
			continue
		}
		floor := l.survey.floor(t, km, l.round.Now)
		if floor == math.Inf(1) {
			break
		}
		costPerKm, nearestKm = min(costPerKm, float64(w.CostPerKm)), min(nearestKm, km)
		crowded := l.sample && l.survey != nil && walked == crowd && km-nearestKm < crowdKm && len(l.survey.workers) > mostDepth
		if far := walked >= l.least && l.outpriced(km*costPerKm); far || crowded || walked >= l.depth {
			l.floor, l.capped = floor, !far
			return km
		}
		if walked++; w.MaxTasks > 1 {
			routed++
		}
		if l.yields && 2*routed > walked {
			l.routes, l.halted, l.yielded = true, true, true
		} else {
			l.consider(w)
		}
		if l.halted {
			l.floor, l.halted = math.Inf(-1), true
			return km
		}
	}
	return 0
}

// outpriced reports whether a crew is in hand for less than a worker's travel would cost.
func (l *lister) outpriced(pay float64) bool {
	for _, lowest := range l.lowest {
		pay -= lowest
	}
	return pay >= 0
}

func (l *lister) available(w *model.Worker) bool {
	room := l.draft.Room(w)
	if room == 0 || l.idle && room < w.MaxTasks || l.future != nil && w.LeavesAt < l.future.round.Now || l.taken != nil && l.taken(w) {
		l.passed++
		return false
	}
	return true
}

func (l *lister) timetable() *draft.Draft {
	if l.future != nil {
		return l.future.draft
	}
	return l.draft
}

// fillSkills walks on for each skill that lacks candidates. If one has too few anywhere, the task has no crew.
func (l *lister) fillSkills(frontierKm float64) {
	t := l.task()
	for s := range l.lacking {
		if l.lacking[s] <= 0 {
			continue
		}
		mask := t.Mask
		if len(l.Skills) > 0 {
			mask = model.MaskOf(l.Skills[s])
		}
		for w, km := range l.nearest(t, mask) {
			if km < frontierKm || !l.hasSkill(w, s) || !l.available(w) || slices.Contains(l.workers, w) {
				continue
			}
			if l.survey.floor(t, km, l.round.Now) == math.Inf(1) {
				break
			}
			if l.consider(w); l.halted {
				return
			}
			if l.lacking[s] <= 0 {
				break
			}
		}
		if l.lacking[s] > spare {
			l.Candidates, l.workers, l.floor, l.capped = l.Candidates[:0], l.workers[:0], math.Inf(1), false
			return
		}
	}
}

func (l *lister) hasSkill(w *model.Worker, s int) bool {
	if len(l.Skills) == 0 {
		return true
	}
	_, has := w.Fee(l.Skills[s])
	return has
}

// addSample considers a run of the market's workers that differs from task to
// task. Where thousands stand together, every task's nearest workers are the
// same few, and most would otherwise be on no list.
func (l *lister) addSample(frontierKm float64) {
	if l.survey == nil {
		return
	}
	t, all := l.task(), l.survey.workers
	listed := make(map[*model.Worker]bool, len(l.workers))
	for _, w := range l.workers {
		listed[w] = true
	}
	first := int(xxhash.Sum64String(t.ID) % uint64(len(all)))
	for k := range min(l.depth/2, mostSampled, len(all)) {
		w := all[(first+k)%len(all)]
		if w.Origin.Km(t.At) >= frontierKm && w.MayJoin(t) && !listed[w] && !l.halted && l.available(w) {
			l.consider(w)
		}
	}
}

// consider lists a worker, if it has something to bring and can come.
func (l *lister) consider(w *model.Worker) {
	t := l.task()
	satisfaction := w.Satisfaction(t)
	if l.offers = l.Offers(l.offers[:0], w); len(l.offers) == 0 && satisfaction <= 0 {
		return
	}
	if l.routes = l.routes || w.MaxTasks > 1; l.shared && len(w.Stops) > 0 {
		l.halted = true
		return
	}
	l.slots = l.timetable().Slots(l.slots[:0], w, l.Opening)
	if t.MaxCrew == 1 && len(l.slots) > 1 {
		l.slots[0] = slices.MinFunc(l.slots, func(a, b draft.Slot) int { return int(w.TravelPay(a.Km) - w.TravelPay(b.Km)) })
		l.slots = l.slots[:1]
	}
	cheapest := math.Inf(1)
	for _, slot := range l.slots {
		pay := w.TravelPay(slot.Km)
		if deadline, hurried := l.deadlines[t]; pay > t.Budget || hurried && slot.Earliest > deadline {
			continue
		}
		cost := float64(pay-satisfaction) + l.reserve(w, t, slot.Earliest)
		l.Add(crews.Candidate{Cost: cost, Pay: float64(pay), Earliest: slot.Earliest, Latest: slot.Latest, Worker: int32(len(l.workers))}, l.offers)
		l.workers, cheapest = append(l.workers, w), min(cheapest, cost)
	}
	if cheapest < math.Inf(1) {
		for _, o := range l.offers {
			l.lacking[o.Skill]--
			l.lowest[o.Skill] = min(l.lowest[o.Skill], cheapest+o.Fee)
		}
	}
}

// members turns a crew into the model's terms. Its candidates' workers index into workers.
func (l *listing) members(t *model.Task, crew crews.Crew, workers []*model.Worker) []model.Member {
	return l.Members(t, crew, func(number int32) *model.Worker { return workers[number] })
}
