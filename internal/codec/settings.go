package codec

import (
	"time"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/wire"
	"github.com/muster-dispatch/muster/schemas"
)

func durationsOf(s *model.Settings) []*time.Duration {
	return []*time.Duration{&s.Round, &s.Hold, &s.MaxWait, &s.Remember, &s.Defaults.Shift, &s.Defaults.Expiry, &s.Defaults.Duration}
}

// WriteSettings writes a market's settings.
func WriteSettings(w *wire.Writer, s *model.Settings) {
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
func ReadSettings(r *wire.Reader) model.Settings {
	s := model.Settings{Algorithm: r.Text(), Dependencies: model.Dependencies(r.Text()), Seed: r.Fixed64(), Effort: r.Double(), MaxPending: r.Int()}
	for _, d := range durationsOf(&s) {
		*d = time.Duration(r.Long())
	}
	s.Defaults.CostPerKm, s.Defaults.Budget = readMoney(r), readMoney(r)
	s.Defaults.SpeedKmh, s.Defaults.RadiusKm = r.Double(), r.Double()
	s.Area = schemas.Area{Min: ReadPlace(r), Max: ReadPlace(r)}
	return s
}
