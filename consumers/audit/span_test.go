package audit_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/muster-dispatch/muster/consumers/audit"
	"github.com/muster-dispatch/muster/consumers/record"
	"github.com/muster-dispatch/muster/internal/testrecord"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas"
)

// middle gives a checkpoint with rounds on both sides of it, and another before it.
func middle(t *testing.T, m *testrecord.Market) pipeline.Checkpoint {
	t.Helper()
	list := must(m.Checkpoints(t.Context()))(t)
	if len(list) < 4 {
		t.Fatalf("there are only %d checkpoints", len(list))
	}
	return list[2]
}

func TestSpansJoinAtTheirHeads(t *testing.T) {
	m := dispatched(t)
	c := middle(t, m)
	earlier, later := record.Span{To: schemas.Some(c.Time)}, record.Span{From: schemas.Some(c.Time + 1)}
	whole := must(audit.Market(t.Context(), m.Market, record.Span{}, audit.Options{}))(t)
	first := must(audit.Market(t.Context(), m.Market, earlier, audit.Options{}))(t)
	if saved := must(auditFile(t, m.Archive(earlier), audit.Options{}))(t); saved != first || first.Last != c.Round || first.To != c.Time {
		t.Errorf("up to round %d: live %+v, saved %+v", c.Round, first, saved)
	}

	o := audit.Options{Head: first.Head, Recompute: true}
	second := must(audit.Market(t.Context(), m.Market, later, o))(t)
	if saved := must(auditFile(t, m.Archive(later), o))(t); saved != second || second.First != c.Round+1 || second.Unanchored {
		t.Errorf("after round %d: live %+v, saved %+v", c.Round, second, saved)
	}
	if first.Events+second.Events != whole.Events || first.Decisions+second.Decisions != whole.Decisions || second.Head != whole.Head {
		t.Errorf("%+v and %+v do not make %+v", first, second, whole)
	}
}

func TestRetentionShortensTheAuditAndThenStopsIt(t *testing.T) {
	m := dispatched(t)
	c, decisions := middle(t, m), m.Decisions()
	whole := must(audit.Market(t.Context(), m.Market, record.Span{}, audit.Options{}))(t)
	published := int64(slices.IndexFunc(decisions, func(d schemas.Decision) bool { return d.Round > c.Round }))

	// Retention cuts where it likes: here a little before a checkpoint, and on assignments a little after.
	m.Trim(m.Topics.Rounds, ledger.Cut{c.Offset - 1})
	m.Trim(m.Topics.Arrivals, c.Cut)
	m.Trim(m.Topics.Assignments, ledger.Cut{published + 2})
	live := must(audit.Market(t.Context(), m.Market, record.Span{}, audit.Options{Recompute: true}))(t)
	saved := must(auditFile(t, m.Archive(record.Span{}), audit.Options{Recompute: true}))(t)
	if live.First != c.Round+1 || live.Head != whole.Head || live.Unanchored || live.Trimmed != 2 || saved.First != live.First || saved.Head != live.Head {
		t.Errorf("after round %d: live %+v, saved %+v", c.Round, live, saved)
	}

	lost := record.Span{To: schemas.Some(c.Time)}
	if _, err := audit.Market(t.Context(), m.Market, lost, audit.Options{}); err == nil || !strings.Contains(err.Error(), "has nothing up to") {
		t.Errorf("a span that is gone: %v", err)
	}

	m.Trim(m.Topics.Checkpoints, ledger.Cut{m.End(m.Topics.Checkpoints)})
	if _, err := audit.Market(t.Context(), m.Market, record.Span{}, audit.Options{}); !errors.Is(err, stream.ErrTrimmed) || !strings.Contains(err.Error(), "cannot be rebuilt") {
		t.Errorf("with no checkpoint left: %v", err)
	}
}
