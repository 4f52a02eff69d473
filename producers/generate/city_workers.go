package generate

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/muster-dispatch/muster/schemas"
)

// shift is one worker's time on duty.
type shift struct {
	dice
	id          string
	terms       schemas.Worker
	at, heading spot
	ends        schemas.Time
	reports     bool
	quits       bool // says worker_left before the time that it gave
}

// hire starts a shift at one of the city's posts.
func (day *cityDay) hire(post int, now schemas.Time) {
	d := newDice(day.Seed, workerStream, day.hired)
	day.hired++
	length := minutes(d.uniform(Range{240, 480}))
	if now == day.Start { // already part of the way through, so that shifts do not end together
		length = minutes(d.uniform(Range{60, 480}))
	}
	s := &shift{dice: d, id: fmt.Sprintf("w%04d", day.hired), ends: day.later(now, length)}
	s.at, s.heading = day.streets.draw(d), day.streets.draw(d)
	s.terms = day.workerTerms(d, s.ends)
	s.reports, s.quits = d.chance(day.Reporting), d.chance(0.06)
	if s.quits {
		s.ends = day.later(now, time.Duration(d.uniform(Range{0.2, 0.9})*float64(length)))
	}
	day.onDuty[post] = s
	day.report(post, now, time.Duration(d.Float64()*float64(day.ReportEvery)))
}

func (day *cityDay) workerTerms(d dice, finishBy schemas.Time) schemas.Worker {
	trade := trades[day.trades.draw(d)]
	skills := []string{trade.skills[0]}
	for _, skill := range trade.skills[1:] {
		if d.chance(0.45) {
			skills = append(skills, skill)
		}
	}
	vehicle, speedKmh, costPerKm, radiusKm := "van", 26.0, 0.9, 9.0
	if !slices.Contains(skills, "driving") && d.chance(0.3) {
		vehicle, speedKmh, costPerKm, radiusKm = "bicycle", 15, 0.4, 4
	}
	terms := schemas.Worker{
		Skills:    skills,
		Fees:      priced(skills, func() float64 { return trade.fee * d.uniform(Range{0.7, 1.3}) }),
		CostPerKm: schemas.Some(cents(costPerKm)),
		SpeedKmh:  schemas.Some(round(speedKmh*d.uniform(Range{0.85, 1.15})*day.Pace, 1)),
		RadiusKm:  schemas.Some(radiusKm),
		FinishBy:  schemas.Some(finishBy),
		MaxTasks:  schemas.Some(pick(d, []int{1, 1, 2, 3, 4})),
		Meta:      []schemas.Pair[string]{{Key: "vehicle", Value: vehicle}},
	}
	if d.chance(0.25) {
		terms.Dest = day.streets.draw(d).from(day.Centre)
	}
	if d.chance(0.1) {
		terms.TravelKm = schemas.Some(round(d.uniform(Range{20, 60}), 0))
	}
	if d.chance(0.3) {
		liked := pick(d, orders).steps[0].category
		terms.Preferences = priced([]string{liked}, func() float64 { return d.uniform(Range{1, 6}) })
	}
	return terms
}

// report schedules the worker's position at now, and what follows it: another
// report after gap, or the end of the shift.
func (day *cityDay) report(post int, now schemas.Time, gap time.Duration) {
	s := day.onDuty[post]
	worker := s.terms
	worker.Place = s.at.from(day.Centre)
	day.schedule(schemas.Event{Type: schemas.WorkerEvent, ID: s.id, Time: now, Worker: &worker}, func() {
		if next := day.later(now, gap); s.reports && next < s.ends {
			s.drift(day.streets, gap)
			day.report(post, next, day.ReportEvery)
			return
		}
		if s.quits {
			day.schedule(schemas.Event{Type: schemas.WorkerLeft, ID: s.id, Time: s.ends}, nil)
		}
		day.schedule(schemas.Event{Time: s.ends}, func() { day.hire(post, s.ends) })
	})
}

// drift moves the worker slowly, since most of a shift is spent on site.
func (s *shift) drift(city streets, elapsed time.Duration) {
	const driftKmh = 3
	stepKm := driftKmh * elapsed.Hours()
	if leftKm := s.at.kmTo(s.heading); leftKm > stepKm {
		s.at = s.at.towards(s.heading, stepKm/leftKm)
	} else {
		s.at, s.heading = s.heading, city.draw(s.dice)
	}
}

// cheapestFor gives the few workers on duty who are likeliest to get a task: those
// in reach who would be paid least for its first skill.
func (day *cityDay) cheapestFor(skills []string, site spot) []string {
	const few = 3
	type offer struct {
		worker string
		pay    float64
	}
	var offers []offer
	for _, s := range day.onDuty {
		km := s.at.kmTo(site)
		if km > s.terms.RadiusKm.Value || len(skills) > 0 && !slices.Contains(s.terms.Skills, skills[0]) {
			continue
		}
		pay := float64(km * s.terms.CostPerKm.Value.Float())
		for _, fee := range s.terms.Fees {
			if len(skills) > 0 && fee.Key == skills[0] {
				pay += fee.Value.Float()
			}
		}
		if i, _ := slices.BinarySearchFunc(offers, pay, func(o offer, pay float64) int { return cmp.Compare(o.pay, pay) }); i < few {
			offers = slices.Insert(offers[:min(len(offers), few-1)], i, offer{s.id, pay})
		}
	}
	var workers []string
	for _, o := range offers {
		workers = append(workers, o.worker)
	}
	return workers
}
