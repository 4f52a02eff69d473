package generate

import (
	"time"

	"github.com/muster-dispatch/muster/schemas"
)

// placeOrder schedules the tasks of the next order, and the order after it.
func (day *cityDay) placeOrder() {
	d := newDice(day.Seed, taskStream, day.placed)
	day.placed++
	now, site := day.nextOrder(), day.streets.draw(d)
	opens, width := window(d)
	var before []string
	for i, step := range orders[day.orders.draw(d)].steps {
		day.tasks++
		onSite := minutes(step.minutes * d.uniform(Range{0.7, 1.3}))
		e := schemas.Event{Type: schemas.TaskEvent, ID: numbered("t", day.tasks, day.mostTasks()), Time: now, Task: &schemas.Task{
			Place:     site.from(day.Centre),
			Skills:    step.skills,
			Category:  step.category,
			Budget:    schemas.Some(cents(step.budget * d.uniform(Range{0.6, 1.3}))),
			DurationS: schemas.Some(round(onSite.Seconds()/day.Pace, 1)),
			StartBy:   schemas.Some(day.later(now, opens+width)),
			DependsOn: before,
		}}
		if opens > 0 && i == 0 {
			e.Task.StartAfter = schemas.Some(day.later(now, opens))
		}
		usualEnd := opens + width/2 + onSite
		day.schedule(e, func() {
			day.followUp(d, e, site, usualEnd)
			if i == 0 {
				day.placeOrder()
			}
		})
		before, opens, width = []string{e.ID}, opens+width+onSite, time.Hour
	}
}

// mostTasks is far more than the day will bring. It sets the width of an id.
func (day *cityDay) mostTasks() int { return 1000 + int(2*day.OrdersPerHour*day.Span.Hours()) }

// window draws when the work may start: so long after the order, and for so long.
func window(d dice) (opens, width time.Duration) {
	switch roll := d.Float64(); {
	case roll < 0.2: // urgent
		return 0, minutes(d.uniform(Range{15, 30}))
	case roll < 0.8:
		return 0, minutes(d.uniform(Range{40, 90}))
	case roll < 0.95: // booked
		return minutes(d.uniform(Range{30, 90})), 30 * time.Minute
	default: // at a fixed time
		return minutes(d.uniform(Range{30, 90})), 0
	}
}

// followUp schedules what else happens to a task.
func (day *cityDay) followUp(d dice, task schemas.Event, site spot, usualEnd time.Duration) {
	soon := day.later(task.Time, minutes(d.uniform(Range{2, 8})))
	switch {
	case d.chance(day.Cancelled):
		day.schedule(schemas.Event{Type: schemas.TaskCancelled, ID: task.ID, Time: soon}, nil)
		return
	case d.chance(day.Declined):
		for _, worker := range day.cheapestFor(task.Task.Skills, site) {
			day.schedule(schemas.Event{Type: schemas.TaskDeclined, ID: task.ID, Time: soon, DeclinedBy: worker}, nil)
			soon = day.later(soon, time.Minute)
		}
	case d.chance(0.02):
		raised := *task.Task
		raised.Budget.Value = cents(1.25 * raised.Budget.Value.Float())
		day.schedule(schemas.Event{Type: schemas.TaskEvent, ID: task.ID, Time: soon, Task: &raised}, nil)
	}
	if d.chance(day.Completed) {
		day.schedule(schemas.Event{Type: schemas.TaskCompleted, ID: task.ID, Time: day.later(task.Time, usualEnd)}, nil)
	}
}
