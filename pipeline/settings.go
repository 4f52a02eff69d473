package pipeline

import (
	"context"
	"errors"
	"fmt"

	"github.com/muster-dispatch/muster/algorithms"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/codec"
	"github.com/muster-dispatch/muster/internal/wire"
	"github.com/muster-dispatch/muster/pipeline/stream"
)

// Each record of the market topic is a set of settings. The first is followed by the layout.
// A record has the oldest version that can hold it, so that it stops only those releases that would get it wrong.
const (
	firstMarketFormat  = 1
	withDecisionFormat = 2 // the layout ends with the format of decisions, and their schema's id
)

func settingsRecord(s *model.Settings, version int, withLayout bool) *wire.Writer {
	w := &wire.Writer{}
	w.Int(version)
	codec.WriteSettings(w, s, version)
	w.Bool(withLayout)
	return w
}

func readSettingsRecord(r *wire.Reader) (s model.Settings, version int, hasLayout bool) {
	version = r.Version("the market's record", withDecisionFormat)
	s = codec.ReadSettings(r, version)
	s.Rules = model.NewestRules // these are the settings of rounds to come, however old the record is
	return s, version, r.Bool()
}

// checkLoggable refuses settings that are out of range, or that the ledger could not record.
func checkLoggable(s *model.Settings) error {
	if s.Network != nil {
		return errors.New("a market on Kafka travels in straight lines: only a replay in one process can have a network")
	}
	return s.Validate()
}

// Set asks for new settings. The reconciler takes them up within a second or so, and logs them with its next round.
func (m *Market) Set(ctx context.Context, s *model.Settings) error {
	_, err := algorithms.Find(s.Algorithm)
	if err := errors.Join(err, checkLoggable(s)); err != nil {
		return err
	}
	if m.Layout.Shards > 1 && s.Defaults.RadiusKm > m.Layout.RadiusKm {
		return fmt.Errorf("market %q sends workers to shards by a default radius of %v km, so the default cannot be raised to %v",
			m.Name, m.Layout.RadiusKm, s.Defaults.RadiusKm)
	}
	return m.Log.Append(ctx, m.Topics.Market, []stream.Record{{Value: settingsRecord(s, firstMarketFormat, false).Buf}})
}

// Settings gives the latest settings asked for.
func (m *Market) Settings(ctx context.Context) (model.Settings, error) {
	return m.WatchSettings().Latest(ctx)
}

// SettingsWatch follows a market's settings. It is not safe for concurrent use.
type SettingsWatch struct {
	market *Market
	offset int64
	latest model.Settings
}

// WatchSettings starts to follow the market's settings.
func (m *Market) WatchSettings() *SettingsWatch { return &SettingsWatch{market: m} }

// Latest reads what is new, and gives the latest settings.
func (w *SettingsWatch) Latest(ctx context.Context) (model.Settings, error) {
	topic := w.market.Topics.Market
	for {
		records, next, err := stream.FetchOrEnd(ctx, w.market.Log, topic, 0, w.offset, 0)
		if err == nil && next == 0 {
			err = fmt.Errorf("%w: %s is empty", ErrNoMarket, topic)
		}
		if err != nil || next == w.offset {
			return w.latest, err
		}
		for _, record := range records {
			r := &wire.Reader{Buf: record.Value}
			s, _, hasLayout := readSettingsRecord(r)
			if r.Err != nil {
				return w.latest, fmt.Errorf("%s, offset %d: %w", topic, record.Offset, r.Err)
			}
			if !hasLayout || record.Offset == 0 { // a later layout is a notice, or lost the race to make the market
				w.latest = s
			}
		}
		w.offset = next
	}
}
