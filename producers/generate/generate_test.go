package generate_test

import (
	"cmp"
	"iter"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/producers/generate"
	"github.com/muster-dispatch/muster/schemas"
)

func with[W any](w W, change func(*W)) W {
	change(&w)
	return w
}

func start(t *testing.T, w generate.Workload) iter.Seq[schemas.Event] {
	t.Helper()
	events, err := w.Events()
	if err != nil {
		t.Fatal(err)
	}
	return events
}

func collect(t *testing.T, w generate.Workload) []schemas.Event {
	t.Helper()
	return slices.Collect(start(t, w))
}

func asTasks(events iter.Seq[schemas.Event]) iter.Seq2[schemas.Event, error] {
	return func(yield func(schemas.Event, error) bool) {
		events(func(e schemas.Event) bool { return yield(e, nil) })
	}
}

func workloads(t *testing.T, seed uint64) map[string]generate.Workload {
	city := with(generate.DefaultCity(), func(p *generate.City) { p.Seed, p.Workers, p.OrdersPerHour = seed, 40, 60 })
	return map[string]generate.Workload{
		"mssc":   with(generate.DefaultMSSC(), func(p *generate.MSSC) { p.Seed, p.Tasks, p.Workers, p.Skewed = seed, 300, 200, true }),
		"omata":  with(generate.DefaultOMATA(), func(p *generate.OMATA) { p.Seed, p.Tasks, p.Workers, p.Span = seed, 300, 200, time.Second }),
		"dasc":   with(generate.DefaultDASC(), func(p *generate.DASC) { p.Seed, p.Tasks, p.Workers = seed, 300, 200 }),
		"totp":   with(generate.DefaultTOTP(), func(p *generate.TOTP) { p.Seed, p.Tasks, p.Workers = seed, 300, 200 }),
		"mwatp":  with(generate.DefaultMWATP(), func(p *generate.MWATP) { p.Seed, p.Tasks, p.Workers = seed, 300, 200 }),
		"city":   city,
		"pole":   with(city, func(p *generate.City) { p.Centre = schemas.LatLon(90, 180) }),
		"fiji":   with(city, func(p *generate.City) { p.Centre = schemas.LatLon(-16.8, 179.99) }),
		"plane":  with(city, func(p *generate.City) { p.Centre = schemas.XY(0, 0) }),
		"hectic": with(city, func(p *generate.City) { p.Pace, p.OrdersPerHour, p.Span = 600, 2e6, 2*time.Second }),
		"fast":   with(city, func(p *generate.City) { p.Pace = 600 }),
		"workforce": with(generate.DefaultWorkforce(), func(p *generate.Workforce) {
			p.Seed, p.Tasks = seed, asTasks(start(t, city))
		}),
	}
}

func TestEventsAreValidOrderedAndSeeded(t *testing.T) {
	reseeded := workloads(t, 2)
	for name, w := range workloads(t, 1) {
		t.Run(name, func(t *testing.T) {
			sequence := start(t, w)
			events := slices.Collect(sequence)
			for i, e := range events {
				if err := e.Validate(); err != nil {
					t.Fatalf("%s %s: %v", e.Type, e.ID, err)
				}
				if i == 0 {
					continue
				}
				last := events[i-1]
				if cmp.Or(cmp.Compare(last.Time, e.Time), cmp.Compare(last.Type, e.Type), cmp.Compare(last.ID, e.ID)) >= 0 {
					t.Fatalf("%s %s at %v follows %s %s at %v", e.Type, e.ID, e.Time, last.Type, last.ID, last.Time)
				}
			}
			if !reflect.DeepEqual(events, slices.Collect(sequence)) || !reflect.DeepEqual(events, collect(t, w)) {
				t.Error("the same seed gave other events")
			}
			if reflect.DeepEqual(events, collect(t, reseeded[name])) {
				t.Error("another seed gave the same events")
			}
		})
	}
}

func TestMemoryDoesNotFollowSize(t *testing.T) {
	const events, mostBytes = 60_000, 3 << 20 // holding them would take over 12 MB
	for name, w := range map[string]generate.Workload{
		"mwatp": with(generate.DefaultMWATP(), func(p *generate.MWATP) { p.Tasks, p.Workers = 1e9, 1e8 }),
		"dasc":  with(generate.DefaultDASC(), func(p *generate.DASC) { p.Tasks, p.Workers = 1e8, 1e9 }),
		"city":  with(generate.DefaultCity(), func(p *generate.City) { p.Span = 365 * 24 * time.Hour }),
	} {
		before, n := liveBytes(), 0
		for range start(t, w) {
			if n++; n == events {
				if grown := liveBytes() - before; grown > mostBytes {
					t.Errorf("%s holds %d bytes", name, grown)
				}
				break
			}
		}
		if n != events {
			t.Errorf("%s ended after %d events", name, n)
		}
	}
}

func liveBytes() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestVaryingWorkersLeavesTasksAlone(t *testing.T) {
	tasks := func(workers int) []schemas.Event {
		events := collect(t, with(generate.DefaultOMATA(), func(p *generate.OMATA) { p.Tasks, p.Workers = 50, workers }))
		return slices.DeleteFunc(events, func(e schemas.Event) bool { return e.Task == nil })
	}
	if few := tasks(10); len(few) != 50 || !reflect.DeepEqual(few, tasks(90)) {
		t.Error("the tasks changed with the number of workers")
	}
}

func TestOMATAFollowsItsTable(t *testing.T) {
	p := generate.DefaultOMATA()
	var budgets, fees, hours []float64
	for e := range start(t, p) {
		if e.Task != nil {
			budgets = append(budgets, e.Task.Budget.Value.Float())
			hours = append(hours, float64(e.Time.UTC().Sub(time.Date(2026, 1, 5, 8, 0, 0, 0, time.UTC)).Hours()))
			continue
		}
		for _, fee := range e.Worker.Fees {
			fees = append(fees, fee.Value.Float())
		}
	}
	if len(budgets) != p.Tasks || len(fees) != 5*p.Workers {
		t.Errorf("%d budgets and %d fees", len(budgets), len(fees))
	}
	checkMoments(t, "budget", budgets, p.Budget, p.BudgetSD)
	checkMoments(t, "fee", fees, p.Fee, p.FeeSD)
	checkMoments(t, "hour of arrival", hours, 12, 24/math.Sqrt(12))
}

func checkMoments(t *testing.T, name string, values []float64, wantMean, wantDeviation float64) {
	t.Helper()
	var mean, square float64
	for _, v := range values {
		mean += v / float64(len(values))
		square += v * v / float64(len(values))
	}
	deviation := math.Sqrt(square - mean*mean)
	if math.Abs(mean/wantMean-1) > 0.05 || math.Abs(deviation/wantDeviation-1) > 0.05 {
		t.Errorf("%s is %.2f ± %.2f, want %.2f ± %.2f", name, mean, deviation, wantMean, wantDeviation)
	}
}

func TestDASCPrerequisitesAreEarlierAndClosed(t *testing.T) {
	needs := map[string][]string{}
	var sizes []float64
	for e := range start(t, with(generate.DefaultDASC(), func(p *generate.DASC) { p.Tasks, p.Workers = 2000, 0 })) {
		for _, id := range e.Task.DependsOn {
			inherited, earlier := needs[id]
			if !earlier || slices.ContainsFunc(inherited, func(id string) bool { return !slices.Contains(e.Task.DependsOn, id) }) {
				t.Fatalf("%s needs %v; %s is later or needs %v", e.ID, e.Task.DependsOn, id, inherited)
			}
		}
		needs[e.ID] = e.Task.DependsOn
		sizes = append(sizes, float64(len(e.Task.DependsOn)))
	}
	checkMoments(t, "prerequisites", sizes, 5, math.Sqrt(10))
}

func TestTOTPTravelIsThePapersBudget(t *testing.T) {
	p := with(generate.DefaultTOTP(), func(p *generate.TOTP) { p.Tasks, p.Workers = 40, 20 })
	events := collect(t, p)
	for _, w := range events[p.Tasks:] {
		var kms []float64
		for _, task := range events[:p.Tasks] {
			kms = append(kms, math.Hypot(task.Place().X-w.Place().X, task.Place().Y-w.Place().Y))
		}
		want := slices.Min(kms) + (slices.Min(kms)+slices.Max(kms))/2*p.Factor
		if got := w.Worker.TravelKm.Value; math.Abs(got-want) > 0.001 {
			t.Errorf("%s may travel %v km, want %v", w.ID, got, want)
		}
	}
}

func TestCityUsesEveryFeature(t *testing.T) {
	used := map[string]bool{}
	known := map[string]bool{}
	for e := range start(t, generate.DefaultCity()) {
		used[string(e.Type)] = true
		if e.Worker == nil && e.Task == nil {
			if !known[e.ID] || e.DeclinedBy != "" && !known[e.DeclinedBy] {
				t.Fatalf("%s %s names a stranger", e.Type, e.ID)
			}
			continue
		}
		if known[e.ID] {
			used[string(e.Type)+" again"] = true
		}
		known[e.ID] = true
		terms := reflect.ValueOf(e.Worker)
		if e.Task != nil {
			terms = reflect.ValueOf(e.Task)
		}
		for field, value := range terms.Elem().Fields() {
			used[field.Name] = used[field.Name] || !value.IsZero()
		}
	}
	for _, feature := range []string{
		"worker again", "task again", "worker_left", "task_cancelled", "task_declined", "task_completed",
		"Fees", "TravelKm", "FinishBy", "Dest", "MaxTasks", "Preferences", "Meta", "StartAfter", "DependsOn",
	} {
		if !used[feature] {
			t.Errorf("no %s", feature)
		}
	}
}

func TestPaceCompressesTheSameCity(t *testing.T) {
	slow := with(generate.DefaultCity(), func(p *generate.City) { p.Workers, p.Span = 0, time.Hour })
	onlyTasks := func(c generate.City) []schemas.Event {
		return slices.DeleteFunc(collect(t, c), func(e schemas.Event) bool { return e.Task == nil })
	}
	a, b := onlyTasks(slow), onlyTasks(with(slow, func(p *generate.City) { p.Pace = 10 }))
	if len(a) == 0 || len(a) != len(b) {
		t.Fatalf("%d tasks became %d", len(a), len(b))
	}
	for i := range a {
		lagMs := (a[i].Time - slow.Start) - 10*(b[i].Time-slow.Start)
		if a[i].Place() != b[i].Place() || max(lagMs, -lagMs) > 20 || math.Abs(a[i].Task.DurationS.Value-10*b[i].Task.DurationS.Value) > 1 {
			t.Fatalf("%+v became %+v", a[i].Task, b[i].Task)
		}
	}
}

func TestWorkforceFollowsItsTasks(t *testing.T) {
	const day = 24 * 3600 * 1000
	tasks := []schemas.Event{
		{Type: schemas.TaskEvent, Time: 20_000 * day, Task: &schemas.Task{Place: schemas.XY(0, 0), Skills: []string{"gas"}}},
		{Type: schemas.TaskEvent, Time: 20_100 * day, Task: &schemas.Task{Place: schemas.XY(900, 0), Skills: []string{"locks"}}},
	}
	workers := collect(t, with(generate.DefaultWorkforce(), func(p *generate.Workforce) { p.Tasks, p.Workers = asTasks(slices.Values(tasks)), 10 }))
	for _, task := range tasks {
		able := 0
		for _, w := range workers {
			onDuty := w.Time <= task.Time && task.Time <= w.Worker.LeavesAt.Value
			near := math.Hypot(w.Place().X-task.Place().X, w.Place().Y) < 15
			if onDuty && near && slices.Contains(w.Worker.Skills, task.Task.Skills[0]) {
				able++
			}
		}
		if able != 5 {
			t.Errorf("%d workers can do %v, want 5", able, task.Task.Skills)
		}
	}
}

func TestBadParametersAreNamed(t *testing.T) {
	for want, w := range map[string]generate.Workload{
		"tasks is -1":        with(generate.DefaultMSSC(), func(p *generate.MSSC) { p.Tasks = -1 }),
		"budget is 9-5":      with(generate.DefaultMSSC(), func(p *generate.MSSC) { p.Budget = generate.Range{Min: 9, Max: 5} }),
		"whole numbers":      with(generate.DefaultDASC(), func(p *generate.DASC) { p.WorkerSkills.Max = 1.5 }),
		"fee is NaN":         with(generate.DefaultOMATA(), func(p *generate.OMATA) { p.Fee = math.NaN() }),
		"pace is 0":          with(generate.DefaultCity(), func(p *generate.City) { p.Pace = 0 }),
		"no centre":          generate.City{},
		"there are no tasks": generate.DefaultWorkforce(),
	} {
		if _, err := w.Events(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
