package routes

import (
	"math"

	"github.com/muster-dispatch/muster/algorithms/internal/crews"
	"github.com/muster-dispatch/muster/algorithms/internal/timeline"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// none stands for a missing index.
const none int32 = -1

// maxNeeds is the most needs that a needs mask holds. A task with more keeps the crew that it came with.
const maxNeeds = 64

// needs is a set of indexes into a task's Needs.
type needs uint64

// problem is what a search reads and never changes. Workers and jobs are known
// by their index; amounts are millionths, as floats.
type problem struct {
	round   *model.Round
	workers []worker
	jobs    []job
	free    []int32 // the jobs that the search may give a crew

	workerOf map[*model.Worker]int32
	jobOf    map[string]int32
	// awaited has the start, in the draft, of each old stop that a job starts after. It may start no later.
	awaited map[*model.Task]model.Time
}

// worker is a worker that can take stops, seen from where its route begins.
type worker struct {
	*model.Worker
	from   timeline.Departure
	room   int        // for new stops
	stops  []int32    // the jobs of its old stops
	oldKm  float64    // the length of its present plan
	oldMs  model.Time // the time that that plan keeps it busy
	wanted []int32    // the jobs of which it is a candidate

	rate    float64 // pay for a km
	reserve float64 // the price of its first new stop
}

// job is a pending task, or one worker's stop from an earlier round.
type job struct {
	*model.Task
	earliest, latest model.Time
	owner            int32 // the worker of an old stop; none for a pending task
	fixed            bool  // it may not be taken out of its routes

	all        needs
	cover      *crews.Task // the same candidates, for the search for a crew; nil if one worker does it all
	candidates []candidate
	hope       float64 // its utility at best, before travel
	mostLiking float64 // the satisfaction of its crew at best
	promise    float64 // its share in the hope of its dependents

	prerequisites, dependents []int32
	crew                      []model.Member // that it came with
}

func (j *job) old() bool { return j.owner != none }

// solo reports whether one worker does all of the job.
func (j *job) solo() bool { return j.old() || j.MaxCrew == 1 }

// stop is the job as a timeline sees it, if it may start no sooner than earliest.
func (j *job) stop(earliest model.Time) timeline.Stop {
	return timeline.StopOf(j.Task, earliest, j.latest)
}

func newProblem(r *model.Round) *problem {
	return &problem{
		round: r, workerOf: map[*model.Worker]int32{}, jobOf: map[string]int32{}, awaited: map[*model.Task]model.Time{},
	}
}

// addTask makes a job of a pending task, unless it has one.
func (p *problem) addTask(t *model.Task) int32 {
	if id, ok := p.jobOf[t.ID]; ok {
		return id
	}
	id := int32(len(p.jobs))
	p.jobOf[t.ID] = id
	p.jobs = append(p.jobs, job{
		Task: t, earliest: max(p.round.Now, t.StartAfter), latest: t.StartBy, owner: none, fixed: true,
		all: needs(1)<<min(len(t.Needs), maxNeeds) - 1,
	})
	return id
}

// addWorker gives a worker's index, adding it and its old stops if it is new. A worker who is late has none.
func (p *problem) addWorker(w *model.Worker, late bool) int32 {
	if id, ok := p.workerOf[w]; ok {
		return id
	}
	id := none
	if !late {
		id = int32(len(p.workers))
		p.workers = append(p.workers, setOut(w, p.round.Now))
		p.addOldStops(id)
	}
	p.workerOf[w] = id
	return id
}

// setOut finds where and when a worker's route begins.
func setOut(w *model.Worker, now model.Time) worker {
	return worker{Worker: w, from: timeline.SetOut(w, now), room: w.MaxTasks - len(w.Stops), rate: float64(w.CostPerKm)}
}

func (p *problem) addOldStops(id int32) {
	w := &p.workers[id]
	for _, t := range w.from.Ahead() {
		earliest, latest := t.Leeway(p.round.Now, p.round.Settings.Dependencies)
		if start, ok := p.awaited[t]; ok {
			latest = start
		}
		w.stops = append(w.stops, int32(len(p.jobs)))
		p.jobs = append(p.jobs, job{Task: t, earliest: earliest, latest: latest, owner: id})
	}
}

// link ties each task to its prerequisites. starts has the old stops that the draft has timed.
func (p *problem) link(starts map[*model.Task]model.Time) {
	for id := range p.jobs {
		j := &p.jobs[id]
		for _, name := range j.DependsOn {
			if first, ok := p.jobOf[name]; ok {
				j.prerequisites = append(j.prerequisites, first)
				p.jobs[first].dependents = append(p.jobs[first].dependents, int32(id))
				continue
			}
			t, end, ok := p.round.Assigned(name)
			if !ok {
				j.latest = model.Always
				continue
			}
			if !p.timed() {
				continue
			}
			if t != nil {
				start, moved := starts[t]
				if !moved {
					start = t.Start
				}
				p.awaited[t], end = start, start+t.DurationMs
			}
			j.earliest = max(j.earliest, end)
		}
	}
}

func (p *problem) timed() bool { return p.round.Settings.Dependencies == model.AfterFinished }

// unlimited is a cost that any offer beats.
var unlimited = math.Inf(1)
