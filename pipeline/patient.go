package pipeline

import (
	"context"
	"errors"
	"time"

	"github.com/muster-dispatch/muster/pipeline/stream"
)

// Retries slow down to one in this long, and go on for as long as the stage does.
const (
	firstPause   = 25 * time.Millisecond
	longestPause = 2 * time.Second
)

// Patient gives the market with a log that waits out Kafka's absences and refusals, so that a stage keeps its
// state through them. Its calls fail only when the context ends, or when trying again cannot help.
func (m *Market) Patient() *Market {
	if _, already := m.Log.(patientLog); already {
		return m
	}
	patient := *m
	patient.Log = patientLog{m.Log, m}
	return &patient
}

// Impatient gives the market's log without the waiting, for what can as well be left undone.
func (m *Market) Impatient() stream.Log {
	if patient, ok := m.Log.(patientLog); ok {
		return patient.Log
	}
	return m.Log
}

// Retry calls try until it succeeds, fails for good, or the context ends.
func (m *Market) Retry(ctx context.Context, try func() error) error {
	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		err := try()
		if err == nil || errors.Is(err, stream.ErrTrimmed) || errors.Is(err, stream.ErrTooLarge) {
			return err
		}
		if ctx.Err() == nil && pause == 4*firstPause {
			message := "a server is away; waiting for it"
			if errors.Is(err, stream.ErrRefused) {
				message = "Kafka refuses; trying again until that is mended"
			}
			m.Telemetry.Logger().WarnContext(ctx, message, "error", err)
		}
		if err := m.Clock.Sleep(ctx, pause); err != nil {
			return err
		}
	}
}

type patientLog struct {
	stream.Log
	market *Market
}

func (l patientLog) Partitions(ctx context.Context, topic string) (n int, err error) {
	err = l.market.Retry(ctx, func() (err error) {
		n, err = l.Log.Partitions(ctx, topic)
		return err
	})
	return n, err
}

func (l patientLog) Append(ctx context.Context, topic string, records []stream.Record) error {
	return l.market.Retry(ctx, func() error { return l.Log.Append(ctx, topic, records) })
}

func (l patientLog) Fetch(ctx context.Context, topic string, partition int, offset int64, wait time.Duration) (records []stream.Record, next int64, err error) {
	err = l.market.Retry(ctx, func() (err error) {
		records, next, err = l.Log.Fetch(ctx, topic, partition, offset, wait)
		return err
	})
	return records, next, err
}

func (l patientLog) Bounds(ctx context.Context, topic string, partition int) (start, end int64, err error) {
	err = l.market.Retry(ctx, func() (err error) {
		start, end, err = l.Log.Bounds(ctx, topic, partition)
		return err
	})
	return start, end, err
}

func (l patientLog) Committed(ctx context.Context, group, topic string, partition int) (at stream.Position, ok bool, err error) {
	err = l.market.Retry(ctx, func() (err error) {
		at, ok, err = l.Log.Committed(ctx, group, topic, partition)
		return err
	})
	return at, ok, err
}
