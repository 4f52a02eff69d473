package rules

import (
	"errors"
	"fmt"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// walk applies rules 4 and 5 to one plan, and measures its new stops by rule 2.
func (s *settlement) walk(plan model.Plan) error {
	w, now := plan.Worker, s.round.Now
	from := w.PositionAt(now)
	onlyRetimed := len(plan.Stops) == len(w.Stops) && !s.round.Settings.Rules.Before(model.Rules2)
	switch {
	case !onlyRetimed && !s.round.IsOpen(w):
		return errors.New("it has left or has no room")
	case len(plan.Stops) > w.MaxTasks:
		return fmt.Errorf("it would hold %d tasks, and max_tasks is %d", len(plan.Stops), w.MaxTasks)
	case from.Working && (len(plan.Stops) == 0 || plan.Stops[0].Task != w.Stops[0]):
		return errors.New("it is diverted while working")
	}
	at, free, lengthKm, kept := from.At, now, 0.0, 0
	for i, stop := range plan.Stops {
		t := stop.Task
		if slices.ContainsFunc(plan.Stops[:i], func(other model.Stop) bool { return other.Task == t }) {
			return fmt.Errorf("task %q is in its plan twice", t.ID)
		}
		way := w.Leg(at, t.At)
		arrives := free + way.Ms
		if (i > 0 || !from.Working) && arrives > stop.Start+model.SlackMs {
			return fmt.Errorf("it arrives at task %q at %v, after the start at %v", t.ID, arrives, stop.Start)
		}
		var err error
		if slices.Contains(w.Stops, t) {
			kept++
			err = s.keep(stop)
		} else {
			err = s.add(plan, i, at, min(arrives, stop.Start))
		}
		if err != nil {
			return fmt.Errorf("task %q: %w", t.ID, err)
		}
		at, free, lengthKm = t.At, stop.Start+t.DurationMs, lengthKm+way.Km
	}
	var home model.Leg
	if w.Dest != nil {
		home = w.Leg(at, *w.Dest)
	}
	switch {
	case kept < len(w.Stops):
		return errors.New("its plan drops a task that it holds")
	case free+home.Ms > w.FinishBy+model.SlackMs:
		return errors.New("it finishes after finish_by")
	case free > model.LastTime && !s.round.Settings.Rules.Before(model.Rules2):
		return errors.New("its plan ends after the year 9999")
	case lengthKm+home.Km > from.TravelKm+model.SlackKm:
		return errors.New("it travels further than travel_km")
	}
	return nil
}

// keep checks a stop that an earlier round assigned.
func (s *settlement) keep(stop model.Stop) error {
	t := stop.Task
	if stop.Start == t.Start {
		return nil
	}
	if earliest, latest := t.Leeway(s.round.Now, s.round.Settings.Dependencies); stop.Start < earliest || stop.Start > latest {
		return fmt.Errorf("it may not be moved from %v to %v", t.Start, stop.Start)
	}
	if s.moved == nil {
		s.moved = map[*model.Task]model.Time{}
	}
	s.moved[t] = stop.Start
	return nil
}

// add checks the new stop at position i, which the worker reaches from a point.
func (s *settlement) add(plan model.Plan, i int, from model.Point, arrives model.Time) error {
	w, stop := plan.Worker, plan.Stops[i]
	a := s.fresh[stop.Task.ID]
	if a == nil || !slices.ContainsFunc(a.Crew, func(m model.Member) bool { return m.Worker == w }) {
		return errors.New("the worker is not in its crew")
	}
	if stop.Start != a.Start {
		return errors.New("its crew does not start together")
	}
	// Later new stops are not yet counted, so the route goes on to the next old one.
	next := w.Dest
	if k := slices.IndexFunc(plan.Stops[i:], func(s model.Stop) bool { return slices.Contains(w.Stops, s.Task) }); k >= 0 {
		next = &plan.Stops[i+k].Task.At
	}
	km := w.Leg(from, stop.Task.At).Km
	if next != nil {
		// The way through the stop may be the shorter one, and nobody is paid less than nothing.
		km = max(0, km+w.Leg(stop.Task.At, *next).Km-w.Leg(from, *next).Km)
	}
	s.legs[seat{stop.Task, w}] = leg{km, arrives}
	return nil
}
