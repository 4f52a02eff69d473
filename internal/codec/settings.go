package codec

import (
	"fmt"
	"time"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/wire"
	"github.com/muster-dispatch/muster/schemas"
)

func durationsOf(s *model.Settings) []*time.Duration {
	return []*time.Duration{&s.Round, &s.Hold, &s.MaxWait, &s.Remember, &s.Defaults.Shift, &s.Defaults.Expiry, &s.Defaults.Duration}
}

// NewestFormat is the latest version of the formats that hold a round's settings: a round's open, and the market's state.
const NewestFormat = 2

// FormatFor gives the version in which a round under some settings is stored, and so is the state that it leaves.
// Rules 1 keep format 1, so that what an older muster hashed can be written again byte for byte.
func FormatFor(s *model.Settings) int {
	if s.Rules.Before(model.Rules2) {
		return 1
	}
	return NewestFormat
}

// WriteSettings writes a market's settings in a version of their format. Version 1 has no place for the rules.
func WriteSettings(w *wire.Writer, s *model.Settings, format int) {
	if format >= 2 {
		w.Int(int(s.Rules.Number()))
	}
	w.String(s.Algorithm)
	w.String(string(s.Dependencies))
	w.Fixed64(s.Seed)
	w.Double(s.Effort)
	w.Int(s.MaxPending)
	for _, d := range durationsOf(s) {
		w.Long(int64(*d))
	}
	writeMoney(w, s.Defaults.CostPerKm)
	writeMoney(w, s.Defaults.Budget)
	w.Double(s.Defaults.SpeedKmh)
	w.Double(s.Defaults.RadiusKm)
	WritePlace(w, s.Area.Min)
	WritePlace(w, s.Area.Max)
}

// ReadSettings reads what WriteSettings wrote.
func ReadSettings(r *wire.Reader, format int) model.Settings {
	s := model.Settings{Rules: model.Rules1}
	if format >= 2 {
		s.Rules = readRules(r)
	}
	s.Algorithm, s.Dependencies = r.Text(), model.Dependencies(r.Text())
	s.Seed, s.Effort, s.MaxPending = r.Fixed64(), r.Double(), r.Int()
	for _, d := range durationsOf(&s) {
		*d = time.Duration(r.Long())
	}
	s.Defaults.CostPerKm, s.Defaults.Budget = readMoney(r), readMoney(r)
	s.Defaults.SpeedKmh, s.Defaults.RadiusKm = r.Double(), r.Double()
	s.Area = schemas.Area{Min: ReadPlace(r), Max: ReadPlace(r)}
	return s
}

func readRules(r *wire.Reader) model.RulesVersion {
	rules := model.RulesVersion(r.Int())
	switch {
	case rules > model.NewestRules:
		r.Fail(fmt.Errorf("it is under version %d of the rules, and this muster knows up to %d: upgrade it", rules, model.NewestRules))
	case rules < model.Rules2:
		r.Fail(fmt.Errorf("version %d of the rules cannot be in this format", rules))
	}
	return rules
}
