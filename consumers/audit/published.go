package audit

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/muster-dispatch/muster/internal/codec/outbound"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas"
)

// recentDecisions is how far back, at the least, a repeat on assignments is compared with what it repeats.
const recentDecisions = 100_000

type place struct {
	round int64
	seq   int
}

func (p place) compare(q place) int {
	return cmp.Or(cmp.Compare(p.round, q.round), cmp.Compare(p.seq, q.seq))
}

// published reads the assignments topic beside the ledger.
type published struct {
	market      *pipeline.Market
	report      *Report
	after       int64 // rounds up to this are before the record
	offset, end int64
	fetched     []stream.Record
	head        *schemas.Decision // of fetched[0], once decoded
	mayLack     bool              // retention has taken the start of the topic, and no decision has matched yet

	recent, earlier map[place]uint64
}

func newPublished(ctx context.Context, m *pipeline.Market) (*published, error) {
	start, end, err := m.Log.Bounds(ctx, m.Topics.Assignments, 0)
	return &published{market: m, offset: start, end: end, mayLack: start > 0, recent: map[place]uint64{}}, err
}

// match finds a round's decisions on the topic, in order, with nothing between them but repeats.
func (p *published) match(ctx context.Context, decisions []schemas.Decision) error {
	for i := range decisions {
		want, at := decisions[i].AppendAvro(nil), place{decisions[i].Round, decisions[i].Seq}
		found, err := p.firstFrom(ctx, at)
		switch {
		case err != nil:
			return err
		case found == nil:
			p.report.Unpublished++
		case bytes.Equal(found.AppendAvro(nil), want):
			p.fetched, p.head, p.mayLack = p.fetched[1:], nil, false
		case p.mayLack && at != place{found.Round, found.Seq}:
			p.report.Trimmed++
		default:
			return p.fault("is not decision %d of the ledger", i)
		}
		if len(p.recent) == recentDecisions {
			p.earlier, p.recent = p.recent, map[place]uint64{}
		}
		p.recent[at] = xxhash.Sum64(want)
	}
	return nil
}

// rest checks that what is left on the topic is only repeats.
func (p *published) rest(ctx context.Context, lastRound int64) error {
	extra, err := p.firstFrom(ctx, place{lastRound + 1, 0})
	if extra != nil {
		return fmt.Errorf("round %d: %w", extra.Round, p.fault("is not in the ledger"))
	}
	if err != nil {
		return fmt.Errorf("round %d: %w", cmp.Or(p.head, &schemas.Decision{Round: lastRound}).Round, err)
	}
	return nil
}

// firstFrom passes over repeats of the decisions before a place, and gives the next record, or nil at the end of the topic.
func (p *published) firstFrom(ctx context.Context, from place) (*schemas.Decision, error) {
	for ; ; p.fetched, p.head = p.fetched[1:], nil {
		if err := p.fill(ctx); err != nil || p.head == nil {
			return nil, err
		}
		at := place{p.head.Round, p.head.Seq}
		if at.compare(from) >= 0 {
			return p.head, nil
		}
		digest := cmp.Or(p.recent[at], p.earlier[at])
		switch {
		case at.round <= p.after:
		case digest == 0 && p.earlier != nil:
			p.report.OldRepeats++
		case digest != xxhash.Sum64(p.head.AppendAvro(nil)):
			return nil, p.fault("claims to be decision %d of round %d, and is not", at.seq, at.round)
		}
	}
}

func (p *published) fill(ctx context.Context) (err error) {
	for len(p.fetched) == 0 && p.offset < p.end {
		if p.fetched, p.offset, err = p.market.Log.Fetch(ctx, p.market.Topics.Assignments, 0, p.offset, time.Second); err != nil {
			return err
		}
	}
	if p.head != nil || len(p.fetched) == 0 || p.fetched[0].Offset >= p.end {
		return nil
	}
	r, format := &p.fetched[0], cmp.Or(p.market.Layout.DecisionFormat, outbound.Avro)
	d, partial, err := outbound.Decode(r.Value, r.Header(outbound.SchemaHeader))
	switch {
	case err != nil:
		return p.fault("is no decision: %v", err)
	case partial:
		return p.fault("cannot be checked: %v", outbound.ErrLater)
	case outbound.FormatOf(r.Value) != format:
		return p.fault("is not in the market's format, %s", format)
	case format == outbound.JSON && !bytes.Equal(r.Value, d.AppendJSON(nil)): // the parser passes over what it does not know
		return p.fault("is not JSON that muster wrote")
	}
	p.head = &d
	return nil
}

func (p *published) fault(format string, args ...any) error {
	return fmt.Errorf("offset %d of %s %s", p.fetched[0].Offset, p.market.Topics.Assignments, fmt.Sprintf(format, args...))
}
