package audit_test

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/linkedin/goavro/v2"

	"github.com/muster-dispatch/muster/consumers/audit"
	"github.com/muster-dispatch/muster/consumers/record"
	"github.com/muster-dispatch/muster/internal/testmarket"
	"github.com/muster-dispatch/muster/internal/testrecord"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/schemas"
)

func TestEmptyFetchesShortenNoRecord(t *testing.T) {
	m := dispatched(t)
	reopened := must(pipeline.Open(t.Context(), pipeline.Env{Log: &testmarket.Hesitant{Log: m.Log}}, m.Name))(t)
	hesitant := &testrecord.Market{Market: reopened, T: t}
	fromCheckpoint := record.Span{From: schemas.Some(must(m.LatestCheckpoint(t.Context()))(t).Time + 1)}
	for _, span := range []record.Span{{}, fromCheckpoint} {
		want := must(audit.Market(t.Context(), m.Market, span, audit.Options{}))(t)
		live := must(audit.Market(t.Context(), reopened, span, audit.Options{}))(t)
		saved := must(auditFile(t, hesitant.Archive(span), audit.Options{}))(t)
		if live != want || saved != want || want.Unproven || want.Last == 0 {
			t.Errorf("want %+v\nlive %+v\nsaved %+v", want, live, saved)
		}
	}
}

// edited reads an archive with a standard tool, and writes the entries that edit gives.
func edited(t *testing.T, file []byte, edit func(entries []map[string]any) []map[string]any) []byte {
	t.Helper()
	reader := must(goavro.NewOCFReader(bytes.NewReader(file)))(t)
	var entries []map[string]any
	for reader.Scan() {
		entries = append(entries, must(reader.Read())(t).(map[string]any))
	}
	var out bytes.Buffer
	must(0, must(goavro.NewOCFWriter(goavro.OCFConfig{W: &out, Codec: reader.Codec()}))(t).Append(edit(entries)))(t)
	return out.Bytes()
}

// endingAfter drops the rounds after one, as a writer would that took an empty fetch for the end.
func endingAfter(round int64) func([]map[string]any) []map[string]any {
	return func(entries []map[string]any) []map[string]any {
		entries[len(entries)-1]["round"] = round
		return slices.DeleteFunc(entries, func(e map[string]any) bool { return e["round"].(int64) > round })
	}
}

func withEvidence(kind, field string) func([]map[string]any) []map[string]any {
	return func(entries []map[string]any) []map[string]any {
		fields := entries[len(entries)-1]
		for _, step := range []string{"item", "muster.archive.End", "evidence", "muster.archive." + kind} {
			fields = fields[step].(map[string]any)
		}
		fields[field] = int64(1)
		return entries
	}
}

func TestAnArchiveThatEndsEarlyFails(t *testing.T) {
	m := dispatched(t)
	all, part := m.Archive(record.Span{}), m.Archive(record.Span{To: schemas.Some(m.Decisions()[3].Time)})
	if report := must(auditFile(t, part, audit.Options{}))(t); report.Unproven || report.Last != m.Decisions()[3].Round {
		t.Errorf("a span: %+v", report)
	}
	for name, file := range map[string][]byte{
		"no rounds":           edited(t, all, endingAfter(0)),
		"two rounds":          edited(t, all, endingAfter(2)),
		"short of the ledger": edited(t, all, withEvidence("LedgerEnd", "read_to")),
		"short of the span":   edited(t, part, withEvidence("SpanEnd", "next_round_time")),
	} {
		if _, err := auditFile(t, file, audit.Options{}); err == nil || !strings.Contains(err.Error(), "rounds are missing") {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestAnArchiveOfVersion1ProvesLess(t *testing.T) {
	t.Parallel()
	file := must(os.ReadFile(filepath.Join(samplesDir, "v1", "genesis.avro")))(t)
	var copied bytes.Buffer
	must(must(record.FromArchive(bytes.NewReader(file), record.Span{}))(t).Save(t.Context(), &copied, nil))(t)
	for _, file := range [][]byte{file, copied.Bytes()} {
		if report := must(auditFile(t, file, audit.Options{}))(t); !report.Unproven {
			t.Errorf("%+v", report)
		}
	}
	_, err := auditFile(t, edited(t, file, endingAfter(0)), audit.Options{})
	failsAt(t, "no rounds", 1, err)
}
