package compare

import (
	"reflect"
	"testing"

	"github.com/muster-dispatch/muster/schemas"
)

func TestTallyCountsWhatStood(t *testing.T) {
	const s = 1000
	tasks := tally{}
	arrive := func(id string, at schemas.Time, task schemas.Task) {
		tasks.event(&schemas.Event{Type: schemas.TaskEvent, ID: id, Time: at, Task: &task})
	}
	assign := func(id string, start schemas.Time, km float64) {
		tasks.decision(&schemas.Decision{Type: schemas.Assigned, Task: id, Start: start, Crew: []schemas.Member{{Km: km}, {Km: km}}})
	}

	arrive("booked", 0, schemas.Task{StartAfter: schemas.Some[schemas.Time](500 * s)})
	assign("booked", 510*s, 1) // waits 10 s

	arrive("declined", 0, schemas.Task{})
	assign("declined", 5*s, 100)
	tasks.decision(&schemas.Decision{Type: schemas.Revoked, Task: "declined"})
	arrive("declined", 6*s, schemas.Task{})
	assign("declined", 15*s, 2)
	tasks.decision(&schemas.Decision{Type: schemas.Planned, Stops: []schemas.Stop{{Task: "declined", Start: 20 * s}}}) // 20 s

	arrive("reopened", 0, schemas.Task{})
	arrive("reopened", 900*s, schemas.Task{}) // read ahead of the round that expires it
	tasks.decision(&schemas.Decision{Type: schemas.Expired, Task: "reopened", Time: 60 * s})
	assign("reopened", 930*s, 4) // 30 s

	arrive("cancelled", 0, schemas.Task{})
	assign("cancelled", 999*s, 100)
	tasks.decision(&schemas.Decision{Type: schemas.Revoked, Task: "cancelled"})

	var got Figures
	tasks.fill(&got)
	if want := (Figures{Km: 14, MedianWaitS: 20, P95WaitS: 30}); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
