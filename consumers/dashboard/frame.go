package dashboard

import (
	"math"
	"slices"

	"github.com/muster-dispatch/muster/schemas"
)

const (
	maxPoints = 40_000 // in a frame: workers, pending tasks, and the stops of each worker
	idBytes   = 64     // a longer id counts as several points, which bounds a frame's size too
	maxCells  = 3000

	// resolution is the steps across a frame's box. Coordinates are whole numbers of them, which are short.
	resolution = 30_000
)

// frame is what the page draws. static/frame.js reads it.
type frame struct {
	*overview
	Box        box     `json:"box"`
	Resolution int     `json:"resolution"`
	Shown      float64 `json:"shown"` // the share of what is in the box that the frame holds

	Cells   []int64 `json:"cells"`   // west, south, east, north and shard of each
	Workers layer   `json:"workers"` // the figure is what each is doing
	Pending layer   `json:"pending"`
	Stops   layer   `json:"stops"`
	Plans   []int   `json:"plans"` // for each worker, how many stops, and then their numbers in Stops

	space schemas.Space
}

// layer is marks of one kind, by column.
type layer struct {
	IDs     []string `json:"ids,omitempty"`
	XY      []int64  `json:"xy,omitempty"`
	Figures []int    `json:"figures,omitempty"`
}

// frame gives what lies in a box, or with nil in the market's home.
func (s *snapshot) frame(wanted *box) *frame {
	f := &frame{overview: &s.overview, Box: s.Home, Resolution: resolution, space: s.space, Cells: []int64{}, Plans: []int{}}
	if wanted != nil {
		f.Box = *wanted
	}
	f.addCells(s)
	workers, pending, points := f.choose(s)
	if f.Shown = 1; points > maxPoints {
		f.Shown = 0.95 * maxPoints / float64(points) // ranks are only about even
	}
	room := maxPoints
	for _, t := range pending {
		if t.rank <= f.Shown && room >= t.points() {
			room -= t.points()
			f.add(&f.Pending, &t.mark, t.figure)
		}
	}
	numbers := map[int]int{}
	for _, w := range workers {
		if points := s.pointsOf(w); w.rank <= f.Shown && room >= points {
			room -= points
			f.addWorker(w, s.stops, numbers)
		}
	}
	return f
}

// choose finds the pending tasks in the box, and the workers who are in it or have a stop there.
func (f *frame) choose(s *snapshot) (workers []*worker, pending []*task, points int) {
	for i := range s.pending {
		if t := &s.pending[i]; f.holds(t.at) {
			pending, points = append(pending, t), points+t.points()
		}
	}
	inside := func(stop int) bool { return f.holds(s.stops[stop].at) }
	for i := range s.workers {
		if w := &s.workers[i]; f.holds(w.at) || slices.ContainsFunc(w.stops, inside) {
			workers, points = append(workers, w), points+s.pointsOf(w)
		}
	}
	return workers, pending, points
}

func (m *mark) points() int { return 1 + len(m.id)/idBytes }

func (s *snapshot) pointsOf(w *worker) int {
	points := w.points()
	for _, stop := range w.stops {
		points += s.stops[stop].points()
	}
	return points
}

func (f *frame) addWorker(w *worker, stops []task, numbers map[int]int) {
	f.add(&f.Workers, &w.mark, w.doing)
	f.Plans = append(f.Plans, len(w.stops))
	for _, stop := range w.stops {
		if _, seen := numbers[stop]; !seen {
			numbers[stop] = len(f.Stops.IDs)
			f.add(&f.Stops, &stops[stop].mark, stops[stop].figure)
		}
		f.Plans = append(f.Plans, numbers[stop])
	}
}

func (f *frame) addCells(s *snapshot) {
	if s.space == 0 {
		return
	}
	southWest, northEast := schemas.Place{Space: s.space, X: f.Box[0], Y: f.Box[1]}, schemas.Place{Space: s.space, X: f.Box[2], Y: f.Box[3]}
	for _, c := range s.grid.Cells(southWest, northEast, maxCells) {
		f.Cells = append(f.appendSteps(f.appendSteps(f.Cells, pointOf(c.Min)), pointOf(c.Max)), int64(c.Shard))
	}
}

func (f *frame) add(l *layer, m *mark, figure int) {
	l.IDs, l.XY, l.Figures = append(l.IDs, m.id), f.appendSteps(l.XY, f.facing(m.at)), append(l.Figures, figure)
}

// facing turns a point to the box's side of the antimeridian.
func (f *frame) facing(p point) point { return p.nearest((f.Box[0]+f.Box[2])/2, f.space) }

func (f *frame) holds(p point) bool {
	p = f.facing(p)
	return f.Box[0] <= p[0] && p[0] <= f.Box[2] && f.Box[1] <= p[1] && p[1] <= f.Box[3]
}

func (f *frame) appendSteps(steps []int64, p point) []int64 {
	const far = 1 << 52 // the page's numbers hold no more
	for axis, value := range p {
		share := (value - f.Box[axis]) / (f.Box[axis+2] - f.Box[axis])
		steps = append(steps, int64(max(-far, min(far, math.Round(share*resolution)))))
	}
	return steps
}
