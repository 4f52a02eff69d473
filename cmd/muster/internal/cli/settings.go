package cli

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/muster-dispatch/muster/algorithms"
	"github.com/muster-dispatch/muster/algorithms/grid"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/pipeline/replay"
	"github.com/muster-dispatch/muster/schemas"
)

// addSettingsFlags binds a flag to each field of s. What s holds are the
// defaults. Call checkSettings once the flags are parsed.
func addSettingsFlags(f *pflag.FlagSet, s *model.Settings) {
	f.Var((*algorithmValue)(&s.Algorithm), "algorithm", "the algorithm that forms the crews")
	addTuningFlags(f, s)
}

// addTuningFlags is addSettingsFlags without the choice of algorithm.
func addTuningFlags(f *pflag.FlagSet, s *model.Settings) {
	f.SortFlags = false
	f.DurationVar(&s.Round, "round", s.Round, "time between rounds; 0 makes one whenever something happens")
	f.DurationVar(&s.Hold, "hold", s.Hold, "how long best may keep a task waiting for a better use of the workers")
	f.StringVar((*string)(&s.Dependencies), "dependencies", string(s.Dependencies), "the `rule` for prerequisites: finished or assigned")
	f.Uint64Var(&s.Seed, "seed", s.Seed, "seed of the algorithms' random choices")
	f.Float64Var(&s.Effort, "effort", s.Effort, "scales the work that best spends on a round")
	f.Var((*areaValue)(&s.Area), "area", "refuse places outside south,west,north,east or plane:minx,miny,maxx,maxy")

	d := &s.Defaults
	f.Var((*moneyValue)(&d.CostPerKm), "default-cost-per-km", "for a worker with no cost_per_km")
	f.Float64Var(&d.SpeedKmh, "default-speed-kmh", d.SpeedKmh, "for a worker with no speed_kmh")
	f.Float64Var(&d.RadiusKm, "default-radius-km", d.RadiusKm, "for a worker with no radius_km")
	f.DurationVar(&d.Shift, "default-shift", d.Shift, "how long a worker with no leaves_at or finish_by stays")
	f.Var((*moneyValue)(&d.Budget), "default-budget", "for a task with no budget")
	f.DurationVar(&d.Expiry, "default-expiry", d.Expiry, "how long a task with no expires_at or start_by waits")
	f.DurationVar(&d.Duration, "default-duration", d.Duration, "for a task with no duration_s")

	f.IntVar(&s.MaxPending, "max-pending", s.MaxPending, "most workers, and most tasks, that the market holds at once")
	f.DurationVar(&s.MaxWait, "max-wait", s.MaxWait, "longest that one event keeps a worker available or a task pending")
	f.DurationVar(&s.Remember, "remember", s.Remember, "how long an id is remembered after its worker left or its task ended")
}

// checkSettings gives a usage error for settings that are out of range.
func checkSettings(s *model.Settings) error {
	if err := s.Validate(); err != nil {
		return usageError{err}
	}
	return nil
}

// addGridFlags binds the flags that divide a market among shards.
func addGridFlags(f *pflag.FlagSet, shards *int, cellKm *float64) {
	f.IntVar(shards, "shards", 1, "how many parts of the market are solved apart and then merged")
	f.Float64Var(cellKm, "cell-km", grid.DefaultCellKm, "width of the cells that are shared out among the shards")
}

// addReplayFlags binds the flags of a replay, the market's settings by addSettings.
// Call checkReplay once they are parsed.
func addReplayFlags(f *pflag.FlagSet, addSettings func(*pflag.FlagSet, *model.Settings)) *replay.Options {
	o := &replay.Options{Settings: model.DefaultSettings()}
	addSettings(f, &o.Settings)
	addGridFlags(f, &o.Shards, &o.CellKm)
	return o
}

func checkReplay(o *replay.Options) error {
	if err := (grid.Grid{Shards: o.Shards, CellKm: o.CellKm}).Validate(); err != nil {
		return usageError{err}
	}
	return checkSettings(&o.Settings)
}

// algorithmHelp lists the registry, for the end of a command's Long.
func algorithmHelp() string {
	var b strings.Builder
	b.WriteString("\n\nAlgorithms:")
	for _, a := range algorithms.All() {
		fmt.Fprintf(&b, "\n  %-15s %-7s %s", a.Name, a.Source, a.Summary)
	}
	return b.String()
}

type algorithmValue string

func (*algorithmValue) Type() string     { return "name" }
func (v *algorithmValue) String() string { return string(*v) }

func (v *algorithmValue) Set(name string) error {
	_, err := algorithms.Find(name)
	if err == nil {
		*v = algorithmValue(name)
	}
	return err
}

type areaValue schemas.Area

func (*areaValue) Type() string     { return "corners" }
func (v *areaValue) String() string { return schemas.Area(*v).String() }

func (v *areaValue) Set(text string) error {
	area, err := schemas.ParseArea(text)
	*v = areaValue(area)
	return err
}

type moneyValue schemas.Money

func (*moneyValue) Type() string { return "amount" }
func (v *moneyValue) String() string {
	return strconv.FormatFloat(schemas.Money(*v).Float(), 'f', -1, 64)
}

func (v *moneyValue) Set(text string) error {
	amount, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(amount) || amount < 0 || amount > schemas.MaxAmount {
		return fmt.Errorf("%q is not an amount from 0 to 1e9", text)
	}
	*v = moneyValue(schemas.MoneyOf(amount))
	return nil
}
