package sim

import (
	"bytes"
	"context"
	"errors"
	"time"

	"github.com/muster-dispatch/muster/pipeline/stream"
)

type partition struct {
	start   int64
	records []stream.Record // from offset 0, trimmed or not

	// After an election.
	watermark int64
	lagsUntil time.Time
}

type groupKey struct {
	group     string
	partition int
}

var errAway = errors.New("the server is away")

// call is one request to a server. It may fail before or after its effect, and the process may die on either side.
// Only a write, which passes late, can take effect after it has failed.
func (p *process) call(ctx context.Context, late bool, effect func()) error {
	if p.calm {
		effect()
		return nil
	}
	p.pause(p.upTo(3*time.Millisecond), nil)
	p.mayCrash()
	switch {
	case p.dead || ended(ctx) || p.fault(p.flaky):
		return errAway
	case late && p.fault(p.flaky):
		p.note("%s: a write will land late", p.name)
		p.spawn(p.servers, func() {
			p.pause(p.upTo(8*time.Second), nil)
			effect()
		})
		return errAway
	}
	effect()
	p.mayCrash()
	if p.dead || p.fault(p.flaky) {
		return errAway
	}
	if late && p.fault(p.flaky) {
		effect()
	}
	return nil
}

func (p *process) Ensure(_ context.Context, topics ...stream.Topic) error {
	for _, t := range topics {
		for len(p.topics[t.Name]) < t.Partitions {
			p.topics[t.Name] = append(p.topics[t.Name], &partition{})
		}
	}
	return nil
}

func (p *process) Partitions(ctx context.Context, topic string) (n int, err error) {
	err = p.call(ctx, false, func() { n = len(p.topics[topic]) })
	return n, err
}

func (p *process) Append(ctx context.Context, topic string, records []stream.Record) error {
	if err := p.refused(topic, "write"); err != nil {
		return err
	}
	var partial error
	if len(records) > 1 && p.fault(p.flaky) {
		records, partial = records[:p.IntN(len(records))], errAway
	}
	kept := make([]stream.Record, len(records))
	for i, r := range records {
		kept[i] = stream.Record{Partition: r.Partition, Value: bytes.Clone(r.Value)}
	}
	return errors.Join(partial, p.call(ctx, true, func() {
		for _, r := range kept {
			to := p.topics[topic][r.Partition]
			r.Offset, r.UnixMilli = int64(len(to.records)), p.now.UnixMilli()
			to.records = append(to.records, r)
		}
	}))
}

func (p *process) Fetch(ctx context.Context, topic string, n int, offset int64, wait time.Duration) (records []stream.Record, next int64, err error) {
	if p.topics[topic] == nil {
		return nil, offset, stream.ErrNoTopic
	}
	if err := p.refused(topic, "read"); err != nil {
		return nil, offset, err
	}
	if !p.calm && p.fault(3*p.flaky) { // as over a quota
		p.count("fetches that gave nothing")
		return nil, offset, p.call(ctx, false, func() {})
	}
	from := p.topics[topic][n]
	if has := func() bool { return p.readable(from) > offset || ended(ctx) }; !p.calm && !has() {
		p.pause(wait, has)
	}
	trimmed := false
	err = p.call(ctx, false, func() {
		trimmed, records = offset < from.start, from.records[min(offset, p.readable(from)):p.readable(from)]
		if len(records) > 1 && !p.calm && p.chance(0.3) {
			records = records[:1+p.IntN(len(records))]
		}
	})
	if err == nil && trimmed {
		err = stream.ErrTrimmed
	}
	if err != nil {
		return nil, offset, err
	}
	return records, offset + int64(len(records)), nil
}

func (p *process) Bounds(ctx context.Context, topic string, n int) (start, end int64, err error) {
	of, unsure := p.topics[topic][n], false
	err = p.call(ctx, false, func() { start, end, unsure = of.start, int64(len(of.records)), p.lags(of) })
	if unsure {
		return 0, 0, errUnsureOfEnd
	}
	return start, end, err
}

func (p *process) Committed(ctx context.Context, group, _ string, n int) (at stream.Position, ok bool, err error) {
	err = p.call(ctx, false, func() { at, ok = p.offsets[groupKey{group, n}] })
	return at, ok, err
}
