package dashboard

import (
	"math"

	"github.com/cespare/xxhash/v2"

	"github.com/muster-dispatch/muster/algorithms/grid"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

// homeSample is about how many points decide where the map opens.
const homeSample = 2000

// urgentPercent of its time must have passed for a pending task to be about to expire. static/paint.js has the same number.
const urgentPercent = 80

// What a worker is doing. static/frame.js has the same numbers.
const (
	idle = iota
	travelling
	working
)

// snapshot is a market at one instant. It shares nothing that changes.
type snapshot struct {
	overview
	grid    grid.Grid
	space   schemas.Space
	workers []worker
	pending []task
	stops   []task // the assigned tasks that have not ended
}

// overview is the part of a frame that does not depend on its box.
type overview struct {
	Market    string  `json:"market"`
	Replay    bool    `json:"replay"`
	Pace      float64 `json:"pace,omitempty"` // of a demo
	Algorithm string  `json:"algorithm"`
	Shards    int     `json:"shards"`
	Earth     bool    `json:"earth"`
	Home      box     `json:"home"`  // where the map opens
	Whole     box     `json:"whole"` // holds every mark
	Counts    counts  `json:"counts"`
	Feed      []entry `json:"feed"`

	Round     int64 `json:"round"`
	RoundMs   int64 `json:"roundMs"`   // the time between rounds
	QuietMs   int64 `json:"quietMs"`   // since the last one
	OverdueMs int64 `json:"overdueMs"` // since one was due that has not been held

	StepMs    int    `json:"stepMs"`
	Series    []step `json:"series"`
	FromStart bool   `json:"fromStart"` // nothing happened before the series begins

	Now model.Time `json:"-"`
}

type counts struct {
	Workers [3]int `json:"workers"` // by what they are doing
	Pending int    `json:"pending"`
	Urgent  int    `json:"urgent"` // of the pending
	Stops   int    `json:"stops"`
	Crews   int    `json:"crews"` // the stops that have several members
}

// mark is something on the map.
type mark struct {
	id   string
	at   point
	rank float64 // from 0 to 1, by the id: a crowded frame keeps the lowest, so that its points do not flicker
}

func markOf(id string, p schemas.Place) mark {
	return mark{id, pointOf(p), float64(xxhash.Sum64String(id)) / math.MaxUint64}
}

type worker struct {
	mark
	doing int
	stops []int // in the snapshot's
}

type task struct {
	mark
	figure int // if pending, the percentage of its time that has passed; if assigned, the size of its crew
}

func takeSnapshot(m *state.Market, now model.Time) *snapshot {
	board := m.Problem()
	s := &snapshot{grid: m.Grid()}
	s.Shards, s.Round, s.Now = s.grid.Shards, m.Round(), now
	if s.Round > 0 {
		s.QuietMs = int64(now - m.Now())
	}
	for _, t := range board.Tasks() {
		passed := 100 * float64(now-t.Arrived) / float64(max(1, t.ExpiresAt-t.Arrived))
		s.space, s.pending = t.Place.Space, append(s.pending, task{markOf(t.ID, t.Place), int(max(0, min(100, passed)))})
		if passed >= urgentPercent {
			s.Counts.Urgent++
		}
	}
	numbers := map[*model.Task]int{}
	for w := range m.Available() {
		s.addWorker(w, numbers)
	}
	s.Counts.Pending, s.Counts.Stops = len(s.pending), len(s.stops)
	s.Earth = s.space == schemas.Earth
	s.findBoxes()
	return s
}

func (s *snapshot) addWorker(w *model.Worker, numbers map[*model.Task]int) {
	position, stops := whereabouts(w, s.Now)
	if len(stops) == 0 && w.LeavesAt < s.Now {
		return
	}
	place := position.At.Place()
	added := worker{mark: markOf(w.ID, place)}
	if position.Working {
		added.doing = working
	} else if len(stops) > 0 {
		added.doing = travelling
	}
	for _, t := range stops {
		number, seen := numbers[t]
		if !seen {
			number, numbers[t] = len(s.stops), len(s.stops)
			s.stops = append(s.stops, task{markOf(t.ID, t.Place), len(t.Crew)})
			if len(t.Crew) > 1 {
				s.Counts.Crews++
			}
		}
		added.stops = append(added.stops, number)
	}
	s.Counts.Workers[added.doing]++
	s.space, s.workers = place.Space, append(s.workers, added)
}

// whereabouts gives a worker's position and the stops that it has left. A quiet
// market holds no rounds, so its state may still list stops that have ended.
func whereabouts(w *model.Worker, now model.Time) (model.Position, []*model.Task) {
	later := *w
	for len(later.Stops) > 0 && later.Stops[0].End <= now {
		done := later.Stops[0]
		later.From, later.Since, later.Stops = done.At, max(later.Since, done.End), later.Stops[1:]
	}
	return later.PositionAt(now), later.Stops
}

func (s *snapshot) sample() (points []point) {
	share := homeSample / float64(max(1, len(s.workers)+len(s.pending)+len(s.stops)))
	s.each(func(_ string, m *mark) {
		if m.rank <= share {
			points = append(points, m.at)
		}
	})
	return points
}

// each visits every mark, as a "worker" or a "task".
func (s *snapshot) each(visit func(kind string, m *mark)) {
	for i := range s.workers {
		visit("worker", &s.workers[i].mark)
	}
	for _, tasks := range [][]task{s.pending, s.stops} {
		for i := range tasks {
			visit("task", &tasks[i].mark)
		}
	}
}
