package routes

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/internal/parallel"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// A large search is cut in two along a line, and each side runs in its own lane on the one
// solution. The lanes are two whatever the machine, so the result does not depend on its cores.
const (
	lanes = 2
	// cuts is how many lines are drawn in turn, so that what one separates another joins.
	cuts = 6
	// laneShare is the part of the search that runs in lanes. The rest, the coolest, sees everything.
	laneShare = 0.85
	// A search with less work than laneWork, or fewer seeds or workers than laneSize, is not worth cutting.
	laneWork, laneSize = 1 << 20, 64
)

// lane is the part of a solution that one goroutine may read and change.
type lane struct {
	side          int8
	workers, jobs []int8 // the side of each
	kept          *solution
}

// astride is the side of a job that no lane may move: its crew is on both sides, or it is tied to other jobs.
const astride = -1

func (l *lane) hasWorker(id int32) bool { return l == nil || l.workers[id] == l.side }
func (l *lane) hasJob(id int32) bool    { return l == nil || l.jobs[id] == l.side }

// runInLanes runs as much of the search as pays in lanes, and gives how far that took it.
func (a *annealing) runInLanes() (done float64) {
	if a.effort.work < laneWork || min(len(a.seeds), len(a.workers)) < laneSize {
		return 0
	}
	for cut := range cuts {
		from, to := laneShare*float64(cut)/cuts, laneShare*float64(cut+1)/cuts
		workers, jobs := a.cut()
		var parts [lanes]*annealing
		for side := range parts {
			parts[side] = a.fork(&lane{int8(side), workers, jobs, a.kept})
		}
		parallel.For(lanes, 1, func(side, _ int) {
			if len(parts[side].seeds) > 0 {
				parts[side].run(from, to)
			}
		})
		for _, part := range parts {
			a.score = score{a.score.worth + part.score.worth, a.score.km + part.score.km}
			a.unsaved.add(&part.unsaved)
		}
		a.keptScore = a.score
		a.saveIfBest()
	}
	return laneShare
}

func (a *annealing) fork(l *lane) *annealing {
	part := &annealing{
		search: a.newSearch(a.solution, a.prices, a.random.next()), effort: a.effort,
		steerKm: a.steerKm, kept: a.kept, unsaved: a.newChanges(),
	}
	part.lane, part.effort.work = l, a.effort.work/lanes
	part.seeds = slices.DeleteFunc(slices.Clone(a.seeds), func(id int32) bool { return !l.hasJob(id) })
	return part
}

// cut draws a line at a random angle through the median seed, and gives the side of each worker and job.
func (a *annealing) cut() (workers, jobs []int8) {
	p, q := a.jobs[a.seeds[a.random.below(len(a.seeds))]].At, a.jobs[a.seeds[a.random.below(len(a.seeds))]].At
	along := func(at model.Point) float64 { return at.Chord2(p) - at.Chord2(q) }
	offsets := make([]float64, len(a.seeds))
	for i, id := range a.seeds {
		offsets[i] = along(a.jobs[id].At)
	}
	slices.Sort(offsets)
	sideOf := func(at model.Point) int8 {
		switch offset, median := along(at), offsets[len(offsets)/2]; {
		case offset < median:
			return 0
		case offset > median:
			return 1
		}
		return int8(a.random.below(lanes))
	}
	workers, jobs = make([]int8, len(a.workers)), make([]int8, len(a.jobs))
	for id := range workers {
		visits := a.routes[id].Visits
		workers[id] = sideOf(visits[(len(visits)-1)/2].At)
	}
	for id := range jobs {
		j, crew := &a.jobs[id], a.bookings[id].crew
		switch {
		case len(j.prerequisites)+len(j.dependents) > 0:
			jobs[id] = astride
		case len(crew) == 0:
			jobs[id] = sideOf(j.At)
		case slices.ContainsFunc(crew, func(member int32) bool { return workers[member] != workers[crew[0]] }):
			jobs[id] = astride
		default:
			jobs[id] = workers[crew[0]]
		}
	}
	return workers, jobs
}
