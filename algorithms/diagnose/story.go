package diagnose

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/internal/cover"
	"github.com/muster-dispatch/muster/algorithms/internal/timeline"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// MaxSightings bounds Story.Nearest.
const MaxSightings = 10

// theCheapest is an amount that no crew is within, so that a search goes on to the end.
const theCheapest model.Money = -1

// Story is a Finding with the facts behind it. It keeps no reference to the round.
type Story struct {
	Finding
	Unmet    []string   // the prerequisites that are not assigned
	InReach  int        // the workers on shift while it waited whose radius covered it
	Declined int        // others, who had declined it
	Nearest  []Sighting // of those in reach with a skill that it wants, the nearest first
	Missing  []string   // the skills that they lacked; a repeated one, as often as it is short
	Cheapest *Crew      // of the crews that could have come in time, busy or not; nil if none
}

// Sighting is one worker as a task saw it.
type Sighting struct {
	Worker   string
	Km       float64  // from its last report
	Skills   []string // those of the task's that it has; in a Crew, those given to it
	Obstacle string   // a phrase such as "had other tasks" or "could not arrive by start_by"; "" if it was free to come
	Holds    []string // the tasks of its present plan
}

// Crew is a crew that a task might have had.
type Crew struct {
	Members    []Sighting // by worker id
	Pay        model.Money
	OverBudget model.Money // by how much; 0 if within it
	Exact      bool        // none is cheaper; false if the search ran out of work, as it may past 12 skills
}

// Explain is Task with the facts. It always visits every worker in reach.
func Explain(r *model.Round, t *model.Task) Story {
	q := newNearby(r, t).open(t)
	defer q.close()
	story := Story{Finding: q.finding(), Unmet: q.unmet, Missing: labels(t, q.missing())}
	story.Declined = q.decliners()
	for range q.all(inReach, model.AnyMask) {
		story.InReach++
	}
	for w := range q.nearest(inReach) {
		if len(story.Nearest) == MaxSightings {
			break
		}
		if q.useful(w) {
			story.Nearest = append(story.Nearest, q.sight(w, cover.NewGap(t).Fill(w)))
		}
	}
	story.Cheapest = q.crew(q.ableCrew(theCheapest))
	return story
}

// NextBest gives the cheapest crew of workers who are free at the round's
// instant, leaving out the given ones, or nil if there is none. The crew may be
// over the budget. The task may be pending or assigned.
func NextBest(r *model.Round, t *model.Task, without []string) *Crew {
	q := newNearby(r, t).open(t)
	defer q.close()
	q.life = cover.Span{From: r.Now, To: r.Now}
	q.pool = slices.AppendSeq(q.pool[:0], q.all(inReach, t.Mask))
	q.pool = slices.DeleteFunc(q.pool, func(w *model.Worker) bool { return slices.Contains(without, w.ID) })
	return q.crew(q.together(q.asItWas, theCheapest))
}

func (q *inquiry) crew(c cover.Result) *Crew {
	if c.Crew == nil {
		return nil
	}
	crew := &Crew{Pay: c.Cost, OverBudget: max(0, c.Cost-q.task.Budget), Exact: c.Exact}
	for _, m := range c.Crew {
		crew.Members = append(crew.Members, q.sight(m.Worker, m.Needs))
	}
	return crew
}

func (q *inquiry) sight(w *model.Worker, needs []int) Sighting {
	able, free := q.hadItBeenFree(w, q.life), q.asItWas(w, q.life)
	if able.obstacle == timeline.None && (free.obstacle != timeline.None || free.Cost > able.Cost) {
		able.obstacle = occupied
	}
	s := Sighting{Worker: w.ID, Km: w.Origin.Km(q.task.At), Skills: labels(q.task, needs), Obstacle: obstacleText[able.obstacle]}
	for _, stop := range w.Stops {
		s.Holds = append(s.Holds, stop.ID)
	}
	return s
}

func labels(t *model.Task, needs []int) []string {
	var names []string
	for _, i := range needs {
		names = append(names, t.Needs[i].Label)
	}
	return names
}
