package generate

import (
	"cmp"
	"errors"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/muster-dispatch/muster/schemas"
)

// Workforce makes workers for tasks that have none, such as a public export.
// They turn up where and when the tasks do, with the skills that those need.
// Speed, radius and cost are left to the market's defaults.
type Workforce struct {
	Seed uint64
	// Tasks is read once, by Events. Events of other types are passed over.
	Tasks iter.Seq2[schemas.Event, error]

	Workers      int // in all; 0 means one for every four tasks
	Shift        time.Duration
	WorkerSkills Range
	MaxTasks     int
	SpreadKm     float64 // how far from a task a worker usually starts
}

// DefaultWorkforce has everything but Tasks.
func DefaultWorkforce() Workforce {
	return Workforce{Seed: 1, Shift: 8 * time.Hour, WorkerSkills: Range{1, 4}, MaxTasks: 1, SpreadKm: 2}
}

// anchor is a task near which shifts begin.
type anchor struct {
	begins schemas.Time
	place  schemas.Place
	skills []string
}

// Check reports a bad parameter without reading Tasks. Events checks too.
func (p Workforce) Check() error {
	return cmp.Or(
		checkNumber("workers", p.Workers, 0, maxCount),
		checkDuration("shift", p.Shift, time.Second, minutes(maxMinutes)),
		checkWholeRange("worker-skills", p.WorkerSkills, maxSkills),
		checkNumber("max-tasks", p.MaxTasks, 1, 100),
		checkNumber("spread-km", p.SpreadKm, 0, 1000),
	)
}

// Events implements Workload. It gives the workers alone.
func (p Workforce) Events() (iter.Seq[schemas.Event], error) {
	if err := p.Check(); err != nil {
		return nil, err
	}
	anchors, tasks, err := p.sample()
	if err != nil {
		return nil, err
	}
	workers := cmp.Or(p.Workers, (tasks+3)/4)
	return func(yield func(schemas.Event) bool) {
		for i := range workers {
			d := newDice(p.Seed, workerStream, i)
			home := anchors[i*len(anchors)/workers]
			worker := &schemas.Worker{
				Place:    spot{}.scatter(d, p.SpreadKm).from(home.place),
				Skills:   p.skills(d, home, anchors),
				LeavesAt: schemas.Some(after(home.begins, p.Shift)),
				MaxTasks: schemas.Some(p.MaxTasks),
			}
			if !yield(schemas.Event{Type: schemas.WorkerEvent, ID: numbered("generated-", i, workers), Time: home.begins, Worker: worker}) {
				return
			}
		}
	}, nil
}

// sample counts the tasks and keeps a uniform sample of them, in time order.
func (p Workforce) sample() (anchors []anchor, tasks int, err error) {
	const keep = 1 << 16
	if p.Tasks == nil {
		return nil, 0, errNoTasks
	}
	d := newDice(p.Seed, taskStream, 0)
	for e, err := range p.Tasks {
		if err != nil {
			return nil, 0, err
		}
		if e.Task == nil {
			continue
		}
		tasks++
		// Workers come a little early, so that they are there when the task is.
		early := time.Duration(d.Float64() * float64(p.Shift) / 4)
		a := anchor{max(0, after(max(e.Time, e.Task.StartAfter.Value), -early)), e.Task.Place, e.Task.Skills}
		if len(anchors) < keep {
			anchors = append(anchors, a)
		} else if i := d.IntN(tasks); i < keep {
			anchors[i] = a
		}
	}
	if tasks == 0 {
		return nil, 0, errNoTasks
	}
	slices.SortStableFunc(anchors, func(a, b anchor) int { return cmp.Compare(a.begins, b.begins) })
	return anchors, tasks, nil
}

var errNoTasks = errors.New("there are no tasks to make a workforce for")

// skills takes one from the worker's own task and the rest from any, so that
// supply follows demand.
func (p Workforce) skills(d dice, from anchor, anchors []anchor) []string {
	var skills []string
	want := d.whole(p.WorkerSkills)
	for try := 0; len(skills) < want && try < 8*want; try++ {
		if len(from.skills) > 0 {
			skill := pick(d, from.skills)
			if !slices.ContainsFunc(skills, func(s string) bool { return strings.EqualFold(s, skill) }) {
				skills = append(skills, skill)
			}
		}
		from = pick(d, anchors)
	}
	return skills
}
