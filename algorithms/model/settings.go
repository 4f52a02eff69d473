package model

import (
	"errors"
	"fmt"
	"time"

	"github.com/muster-dispatch/muster/schemas"
)

// Dependencies is what a prerequisite asks of the tasks that depend on it.
type Dependencies string

// The rules for prerequisites.
const (
	AfterFinished Dependencies = "finished" // assigned with or after it, and started no earlier than it ends
	AfterAssigned Dependencies = "assigned" // assigned with or after it
)

// Settings is how a market dispatches. Each round logs the settings that it ran under.
type Settings struct {
	// Rules is not the operator's to choose: a live market holds each new round under the newest.
	Rules RulesVersion

	Algorithm    string
	Round        time.Duration // 0: a round at each instant at which something happens
	Hold         time.Duration // how long best may keep a task that it could assign
	Dependencies Dependencies
	Seed         uint64
	Effort       float64 // scales best's budget of work
	Defaults     Defaults
	Network      Network // nil for straight lines. Only a replay in one process can have another, since it is not logged

	Area       schemas.Area  // events outside it are rejected; the zero Area allows all
	MaxPending int           // most workers, and most tasks, that the market holds at once
	MaxWait    time.Duration // longest that one event keeps a worker available or a task pending
	Remember   time.Duration // how long an id is remembered after its worker left or its task ended
}

// Defaults fill in what an event leaves out.
type Defaults struct {
	CostPerKm Money
	SpeedKmh  float64
	RadiusKm  float64
	Shift     time.Duration // from a worker event to its leaves_at
	Budget    Money
	Expiry    time.Duration // from a task event, or its start_after, to its expires_at
	Duration  time.Duration // time on site
}

// DefaultSettings gives the settings of a market that names none.
func DefaultSettings() Settings {
	const day = 24 * time.Hour
	return Settings{
		Rules: NewestRules, Algorithm: "best", Round: 5 * time.Second, Dependencies: AfterFinished, Seed: 1, Effort: 1,
		Defaults: Defaults{
			CostPerKm: schemas.MoneyOf(1), SpeedKmh: 25, RadiusKm: 15, Shift: 8 * time.Hour,
			Budget: schemas.MoneyOf(100), Expiry: time.Hour, Duration: 30 * time.Minute,
		},
		MaxPending: 2_000_000, MaxWait: 366 * day, Remember: 7 * day,
	}
}

// RoundMs is Round in the model's unit.
func (s *Settings) RoundMs() Time { return ms(s.Round) }

// HoldMs is Hold in the model's unit.
func (s *Settings) HoldMs() Time { return ms(s.Hold) }

func ms(d time.Duration) Time { return Time(d.Milliseconds()) }

// Validate names every setting that is out of range. It does not know the algorithms' names.
func (s *Settings) Validate() error {
	var faults []error
	require := func(ok bool, name string, value any, want string) {
		if !ok {
			faults = append(faults, fmt.Errorf("%s is %v; it must be %s", name, value, want))
		}
	}
	const most = 1e9
	d := &s.Defaults
	require(s.Rules >= 0 && s.Rules <= NewestRules, "the version of the rules", s.Rules, fmt.Sprintf("at most %d", NewestRules))
	require(s.Round >= 0 && s.Round%time.Millisecond == 0, "round", s.Round, "0 or a whole number of milliseconds")
	require(s.Hold >= 0, "hold", s.Hold, "0 or more")
	require(s.Dependencies == AfterFinished || s.Dependencies == AfterAssigned, "dependencies", fmt.Sprintf("%q", s.Dependencies), "finished or assigned")
	require(s.Effort > 0 && s.Effort <= 1000, "effort", s.Effort, "above 0 and at most 1000")
	require(d.CostPerKm >= 0 && d.CostPerKm.Float() <= most, "the default cost per km", d.CostPerKm.Float(), "from 0 to 1e9")
	require(d.SpeedKmh > 0 && d.SpeedKmh <= most, "the default speed", d.SpeedKmh, "above 0 and at most 1e9")
	require(d.RadiusKm >= 0 && d.RadiusKm <= most, "the default radius", d.RadiusKm, "from 0 to 1e9")
	require(d.Shift >= 0, "the default shift", d.Shift, "0 or more")
	require(d.Budget >= 0 && d.Budget.Float() <= most, "the default budget", d.Budget.Float(), "from 0 to 1e9")
	require(d.Expiry >= 0, "the default expiry", d.Expiry, "0 or more")
	require(d.Duration >= 0, "the default duration", d.Duration, "0 or more")
	require(s.MaxPending > 0, "max-pending", s.MaxPending, "above 0")
	require(s.MaxWait > 0, "max-wait", s.MaxWait, "above 0")
	require(s.Remember > 0, "remember", s.Remember, "above 0")
	return errors.Join(faults...)
}
