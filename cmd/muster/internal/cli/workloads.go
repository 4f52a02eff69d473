package cli

import (
	"time"

	"github.com/spf13/pflag"

	"github.com/muster-dispatch/muster/producers/generate"
	"github.com/muster-dispatch/muster/schemas"
)

// workloadKind is a generator as generate and compare offer it.
type workloadKind struct {
	name, short string
	// runWith is the flags that give the paper's own setting.
	runWith string
	example string
	// bind adds the parameters to flags, and gives the workload that they fill.
	bind func(flags *pflag.FlagSet) generate.Workload
}

func workloadKinds() []workloadKind {
	return []workloadKind{
		{"city", "A day of home services that uses every feature", "--round 1m", "--workers 2000 --orders-per-hour 2000", bindCity},
		{"mssc", "Crews in one batch (MS-SC)", "--round 2m", "--tasks 10000 --workers 10000 --budget 10-15", bindMSSC},
		{"omata", "Crews with fees, on arrival (OMATA)", "--round 0", "--tasks 1234 --workers 3275 --skills 554 --skill-skew 1 --task-skills 5-13 --worker-skills 4-11 --budget 540", bindOMATA},
		{"dasc", "Tasks with prerequisites (DA-SC)", "--round 1m --dependencies assigned", "--prerequisites 0-20", bindDASC},
		{"totp", "Crews in fixed slots (TOTP)", "--round 2m", "--factor 0.5", bindTOTP},
		{"mwatp", "Live routes (MWATP)", "--round 0", "--tasks 500000 --workers 50000", bindMWATP},
	}
}

const seedUsage = "the same seed gives the same events"

func bindSize(f *pflag.FlagSet, seed *uint64, tasks, workers *int) {
	f.Uint64Var(seed, "seed", *seed, seedUsage)
	f.IntVar(tasks, "tasks", *tasks, "number of tasks")
	f.IntVar(workers, "workers", *workers, "number of workers")
}

func bindCity(f *pflag.FlagSet) generate.Workload {
	p := generate.DefaultCity()
	f.Uint64Var(&p.Seed, "seed", p.Seed, seedUsage)
	f.IntVar(&p.Workers, "workers", p.Workers, "workers on duty at once")
	f.Float64Var(&p.OrdersPerHour, "orders-per-hour", p.OrdersPerHour, "an order is one task, or a chain of up to three")
	f.DurationVar(&p.Span, "span", p.Span, "how long events come, before --pace")
	f.Var((*startValue)(&p.Start), "start", "time of the first event, in RFC 3339")
	f.Float64Var(&p.Centre.Y, "lat", p.Centre.Y, "latitude of the centre")
	f.Float64Var(&p.Centre.X, "lon", p.Centre.X, "longitude of the centre")
	f.Float64Var(&p.RadiusKm, "radius-km", p.RadiusKm, "size of the city")
	f.Float64Var(&p.Reporting, "reporting", p.Reporting, "share of workers that report their position")
	f.DurationVar(&p.ReportEvery, "report-every", p.ReportEvery, "time between a worker's position reports")
	f.Float64Var(&p.Cancelled, "cancelled", p.Cancelled, "share of tasks that are cancelled")
	f.Float64Var(&p.Declined, "declined", p.Declined, "share of tasks that their three cheapest workers decline")
	f.Float64Var(&p.Completed, "completed", p.Completed, "share of tasks whose completion is reported")
	f.Float64Var(&p.Pace, "pace", p.Pace, "make everything this many times as fast")
	return &p
}

func bindMSSC(f *pflag.FlagSet) generate.Workload {
	p := generate.DefaultMSSC()
	bindSize(f, &p.Seed, &p.Tasks, &p.Workers)
	rangeVar(f, &p.Budget, "budget", "a task's budget (B)")
	rangeVar(f, &p.SpeedKmh, "speed-kmh", "a worker's speed (v)")
	rangeVar(f, &p.CostPerKm, "cost-per-km", "a worker's price of travel (C)")
	rangeVar(f, &p.RadiusKm, "radius-km", "how far a worker goes (d)")
	rangeVar(f, &p.DeadlineMinutes, "deadline-minutes", "time to reach a task (rt)")
	f.BoolVar(&p.Skewed, "skewed", p.Skewed, "gather nine in ten at the centre")
	f.IntVar(&p.Skills, "skills", p.Skills, "kinds of skill")
	rangeVar(f, &p.TaskSkills, "task-skills", "skills that a task needs")
	rangeVar(f, &p.WorkerSkills, "worker-skills", "skills that a worker has")
	return &p
}

func bindOMATA(f *pflag.FlagSet) generate.Workload {
	p := generate.DefaultOMATA()
	bindSize(f, &p.Seed, &p.Tasks, &p.Workers)
	rangeVar(f, &p.TaskSkills, "task-skills", "skills that a task needs (|S_t|)")
	rangeVar(f, &p.WorkerSkills, "worker-skills", "skills that a worker has (|S_w|)")
	f.IntVar(&p.Skills, "skills", p.Skills, "kinds of skill")
	f.Float64Var(&p.SkillSkew, "skill-skew", p.SkillSkew, "Zipf's exponent for skills; 0 makes all equally common")
	f.Float64Var(&p.Budget, "budget", p.Budget, "mean of a task's budget (B_t)")
	f.Float64Var(&p.BudgetSD, "budget-sd", p.BudgetSD, "its standard deviation")
	f.Float64Var(&p.Fee, "fee", p.Fee, "mean fee for a skill (p^w)")
	f.Float64Var(&p.FeeSD, "fee-sd", p.FeeSD, "its standard deviation")
	f.Float64Var(&p.CostPerKm, "cost-per-km", p.CostPerKm, "price of travel (gamma)")
	f.DurationVar(&p.Span, "span", p.Span, "time over which tasks and workers arrive")
	f.DurationVar(&p.Wait, "wait", p.Wait, "how long each stays")
	return &p
}

func bindDASC(f *pflag.FlagSet) generate.Workload {
	p := generate.DefaultDASC()
	bindSize(f, &p.Seed, &p.Tasks, &p.Workers)
	f.IntVar(&p.Skills, "skills", p.Skills, "kinds of skill (r)")
	rangeVar(f, &p.WorkerSkills, "worker-skills", "skills that a worker has (sp)")
	rangeVar(f, &p.Dependencies, "prerequisites", "tasks that a task depends on (|D|)")
	f.DurationVar(&p.Span, "span", p.Span, "time over which tasks and workers arrive (st); 0 makes one batch")
	rangeVar(f, &p.WaitMinutes, "wait-minutes", "how long each stays (wt)")
	rangeVar(f, &p.SpeedKmh, "speed-kmh", "a worker's speed (v)")
	rangeVar(f, &p.RadiusKm, "radius-km", "how far a worker goes (d)")
	return &p
}

func bindTOTP(f *pflag.FlagSet) generate.Workload {
	p := generate.DefaultTOTP()
	bindSize(f, &p.Seed, &p.Tasks, &p.Workers)
	f.Float64Var(&p.Capacity, "capacity", p.Capacity, "mean of a task's largest crew")
	f.Float64Var(&p.Factor, "factor", p.Factor, "scale of a worker's travel budget")
	f.Float64Var(&p.TaskSkills, "task-skills", p.TaskSkills, "mean of the skills that a task needs (|E_t|)")
	f.Float64Var(&p.WorkerSkills, "worker-skills", p.WorkerSkills, "mean of the skills that a worker has (|E_w|)")
	f.IntVar(&p.Skills, "skills", p.Skills, "kinds of skill")
	f.IntVar(&p.Categories, "categories", p.Categories, "kinds of task, for each of which a worker has a satisfaction")
	return &p
}

func bindMWATP(f *pflag.FlagSet) generate.Workload {
	p := generate.DefaultMWATP()
	bindSize(f, &p.Seed, &p.Tasks, &p.Workers)
	f.Float64Var(&p.TaskWaitMinutes, "task-wait-minutes", p.TaskWaitMinutes, "mean time to reach a task (ts_t)")
	f.Float64Var(&p.WorkerSpareMinutes, "worker-spare-minutes", p.WorkerSpareMinutes, "mean of a worker's time beyond the direct trip (ts_w)")
	f.Float64Var(&p.MaxUtility, "max-utility", p.MaxUtility, "a task is worth from 1 to this (U_max)")
	f.Float64Var(&p.TasksPerMinute, "tasks-per-minute", p.TasksPerMinute, "rate at which tasks arrive")
	f.Float64Var(&p.WorkersPerMinute, "workers-per-minute", p.WorkersPerMinute, "rate at which workers arrive")
	return &p
}

func rangeVar(f *pflag.FlagSet, r *generate.Range, name, usage string) {
	f.Var(rangeValue{r}, name, usage)
}

type rangeValue struct{ *generate.Range }

func (rangeValue) Type() string { return "range" }

type startValue schemas.Time

func (*startValue) Type() string     { return "time" }
func (v *startValue) String() string { return schemas.Time(*v).UTC().Format(time.RFC3339) }

func (v *startValue) Set(text string) error {
	t, err := time.Parse(time.RFC3339, text)
	if err != nil || t.Year() < 1980 || t.Year() > 2200 {
		return usagef("%q is not a time such as 2026-01-05T08:00:00Z, from 1980 to 2200", text)
	}
	*v = startValue(schemas.TimeOf(t))
	return nil
}
