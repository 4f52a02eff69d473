package best_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/producers/generate"
	"github.com/muster-dispatch/muster/schemas"
)

func TestAHoldEarnsMoreOnAStream(t *testing.T) {
	w := generate.DefaultOMATA()
	w.Tasks, w.Workers, w.Span = 400, 1200, 8*time.Hour
	events, o := collect(t, w), testkit.Options("best")
	o.Settings.Round = time.Minute
	prompt := testkit.Replay(t, events, o)
	o.Settings.Hold = 2 * time.Hour
	if patient := testkit.Replay(t, events, o); patient.Utility < 1.25*prompt.Utility {
		t.Errorf("a hold earns %v, and none earns %v", patient.Utility, prompt.Utility)
	}
}

// lesson is an hour in which every worker soon finds a rich task.
func lesson() (lines string) {
	for i := range schemas.Time(20) {
		at := testkit.Epoch - (21-i)*180_000
		lines += fmt.Sprintf(`{"type":"worker","id":"w%d","time":%d,"x":0,"y":0,"leaves_at":%d}`+"\n", i, at, at+3_600_000)
		lines += fmt.Sprintf(`{"type":"task","id":"t%d","time":%d,"x":0,"y":0,"budget":1000,"duration_s":86400}`+"\n", i, at+120_000)
	}
	return lines
}

func TestAPoorTaskWaitsUntilItsLastMoment(t *testing.T) {
	const limit = `"2026-01-05T08:10:00Z"`
	for name, c := range map[string]struct {
		worker, task string
		hold         time.Duration
	}{
		"the hold ends":               {hold: 10 * time.Minute},
		"the task expires":            {task: `,"expires_at":` + limit, hold: time.Hour},
		"the worker must set off":     {task: `,"start_by":"2026-01-05T08:20:00Z"`, hold: time.Hour},
		"the worker must be done":     {worker: `,"finish_by":"2026-01-05T08:50:00Z"`, hold: time.Hour},
		"the worker is about to stop": {worker: `,"leaves_at":` + limit, hold: time.Hour},
	} {
		for _, round := range []time.Duration{0, 5 * time.Second, time.Minute} {
			o := testkit.Options("best")
			o.Settings.Round, o.Settings.Hold = round, c.hold
			run := testkit.Replay(t, testkit.Parse(t, lesson()+
				`{"type":"worker","id":"w","x":0,"y":0,"speed_kmh":6`+c.worker+"}\n"+
				`{"type":"task","id":"poor","x":1,"y":0,"budget":2`+c.task+"}"), o)
			assigned := run.Of(schemas.Assigned)
			last := assigned[len(assigned)-1]
			if waited := time.Duration(last.Time-testkit.Epoch) * time.Millisecond; last.Task != "poor" || waited < 8*time.Minute || waited > 10*time.Minute {
				t.Errorf("%s, with rounds of %v: the last assignment is of %s, after %v", name, round, last.Task, waited)
			}
		}
	}
}
